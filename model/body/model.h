#pragma once

#include "model/body/human.h"
#include "model/bytes.h"

#include <memory>

namespace dm {

/// What one actor looks like.
struct Body {
    uint32_t id = 0;
    BodyShape shape = default_shape;    ///< counts only without a mesh
    std::shared_ptr<const Mesh> mesh{}; ///< null for the built-in body

    /// The mesh, or the built-in body in this shape.
    [[nodiscard]] std::shared_ptr<const Mesh> build() const;

    bool operator==(const Body& other) const;
};

/// DMModel as a value. An actor that it does not list has the built-in body in its default shape.
struct Model {
    std::vector<Body> bodies;

    /// Parses and validates side data. Empty data is a model with no bodies, and the other way round.
    static Model from_side_data(ByteSpan data);
    [[nodiscard]] Bytes to_side_data() const;
    void validate() const;

    /// Null if no body has that id.
    [[nodiscard]] const Body* find(uint32_t id) const;

    bool operator==(const Model&) const = default;
};

/// Keeps a model and its meshes for as long as the side data stays the same.
class ModelCache {
public:
    /// Returns whether the model changed. A body that did not change keeps its mesh, at the same address.
    bool update(ByteSpan side_data);

    [[nodiscard]] const Model& model() const { return model_; }
    /// The mesh of any actor id.
    [[nodiscard]] const std::shared_ptr<const Mesh>& mesh(uint32_t id) const;

private:
    Bytes side_data_;
    Model model_;
    std::vector<std::shared_ptr<const Mesh>> meshes_;
};

} // namespace dm
