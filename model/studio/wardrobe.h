#pragma once

#include "model/body/raster.h"
#include "model/motion/mesh_import.h"
#include "model/studio/texture.h"

namespace dm {

/// Colours the studio's actors: with the mesh's textures, or else with skin, hair and clothes of its own.
class Wardrobe {
public:
    /// Both outlive the wardrobe.
    Wardrobe(const Mesh& mesh, const Appearance& appearance);

    /// Paints the covered pixels. The light is fixed in the world and matt, so that all cameras agree on a colour.
    void paint(const Surface& surface, std::span<const std::array<float, 3>> normals, const Raster& raster,
               PlaneView<Rgb> view) const;

private:
    [[nodiscard]] Color color_at(const Surface& surface, const Raster& raster, int32_t triangle,
                                 const std::array<float, 3>& weights) const;

    const Mesh& mesh_;
    const Appearance& appearance_;
    std::vector<Texture> textures_;
    /// Each vertex on a figure 1.75 m tall: to its left, up, forward, and along the arm from the shoulder to the wrist.
    std::vector<std::array<float, 4>> figure_;
};

} // namespace dm
