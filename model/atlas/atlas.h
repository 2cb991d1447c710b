// The texture atlas of the proxy. Decoders rebuild it from the model, so it is all integers, and every number in
// this folder's atlas, patches, packing and visibility is part of the stream format (docs/atlas-format.md).
#pragma once

#include "model/atlas/packing.h"
#include "model/body/skin.h"

namespace dm {

inline constexpr int max_atlas_side = 8192;

struct TexelRun {
    uint16_t x, y, length;
};

/// A linear function of the texel, times 65,536.
struct TexelFunction {
    int64_t origin = 0; ///< at the triangle's anchor
    int64_t step_x = 0;
    int64_t step_y = 0;

    [[nodiscard]] int64_t at(int from_anchor_x, int from_anchor_y) const
    {
        return origin + step_x * from_anchor_x + step_y * from_anchor_y;
    }
};

struct AtlasTriangle {
    AtlasCorners corners{};
    FlatPoint anchor{}; ///< the texel at its middle
    /// The barycentric weights of corners 1 and 2. They leave 0 to 1 in the rim of texels around a patch.
    std::array<TexelFunction, 2> weights{};

    /// The function that has these values at the corners.
    [[nodiscard]] TexelFunction interpolate(int64_t first, int64_t second, int64_t third) const
    {
        const auto blend = [&](int64_t TexelFunction::*part) {
            return (second - first) * (weights[0].*part) + (third - first) * (weights[1].*part);
        };
        return {first * 65536 + blend(&TexelFunction::origin), blend(&TexelFunction::step_x),
                blend(&TexelFunction::step_y)};
    }
};

/// Each texel belongs to at most one triangle. All four texels around a point of a triangle belong to its patch.
class Atlas {
public:
    /// Triangles are numbered through the meshes, as in a Surface. Throws if the size does not suit.
    Atlas(std::span<const Mesh* const> meshes, Size size);

    [[nodiscard]] Size size() const { return size_; }
    [[nodiscard]] const std::vector<AtlasTriangle>& triangles() const { return triangles_; }
    [[nodiscard]] std::span<const TexelRun> runs(size_t triangle) const
    {
        return std::span(runs_).subspan(first_runs_[triangle], first_runs_[triangle + 1] - first_runs_[triangle]);
    }

private:
    void collect_runs(const Plane<int32_t>& owners);

    Size size_;
    std::vector<AtlasTriangle> triangles_;
    std::vector<TexelRun> runs_;
    std::vector<uint32_t> first_runs_;
};

/// Keeps an atlas for as long as the actors' meshes stay the same. The built-in body has one atlas in every shape.
class AtlasCache {
public:
    const std::shared_ptr<const Atlas>& atlas(const Surface& surface, Size size);

private:
    std::vector<std::shared_ptr<const Mesh>> meshes_;
    std::shared_ptr<const Atlas> atlas_;
};

} // namespace dm
