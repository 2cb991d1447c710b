// The colours of the actors, and drawing them over the background.
#pragma once

#include "avcodec/modelvideo/picture.h"
#include "model/atlas/atlas.h"
#include "model/body/raster.h"

namespace dm::modelvideo {

using Color = std::array<uint8_t, plane_count>;

/// The colours that a pixel blends, with weights that add up to 65,536.
struct ColorTaps {
    std::array<uint32_t, 4> indices{};
    std::array<int32_t, 4> weights{};
};

/// One actor's colours: one per vertex, or one per texel of an atlas.
struct Paint {
    uint32_t actor = 0;
    std::shared_ptr<const Mesh> mesh;
    std::shared_ptr<const Atlas> atlas; ///< null for vertex colours
    std::vector<Color> colors;

    /// With `atlas_side` 0, vertex colours. The colours are unset.
    Paint(const Surface::Actor& of, int atlas_side);

    /// A body keeps its paint while it changes shape.
    [[nodiscard]] bool fits(const Surface::Actor& other) const;
    /// For a point of the mesh's own triangle number `triangle`.
    [[nodiscard]] ColorTaps taps(uint32_t triangle, const std::array<int32_t, 3>& weights) const;
    [[nodiscard]] std::array<int, plane_count> color(const ColorTaps& taps) const;
};

struct Appearance {
    std::vector<Paint> paints;
    /// What each view adds to the colours: cameras differ in exposure and white balance.
    std::vector<std::array<int, plane_count>> view_offsets;

    /// For each actor of the surface, the index of its paint, or -1.
    [[nodiscard]] std::vector<int> paints_of(const Surface& surface) const;
    [[nodiscard]] bool covers(const Surface& surface) const;

    /// Calls visit(x, y, paint's index, taps) for every `stride`th covered pixel of a painted actor, in both
    /// directions.
    template <class Visit>
    void for_each_pixel(const Surface& surface, const Raster& raster, int stride, Visit&& visit) const
    {
        const std::vector<int> indices = paints_of(surface);
        const Rect& bounds = raster.bounds();
        const PlaneView<const int32_t> triangles = raster.triangles();
        for (int y = 0; y < bounds.height; y += stride) {
            for (int x = 0; x < bounds.width; x += stride) {
                if (triangles(x, y) == no_triangle)
                    continue;
                const Surface::Actor& actor = surface.actor_of(triangles(x, y));
                if (const int index = indices[&actor - surface.actors.data()]; index >= 0)
                    visit(bounds.x + x, bounds.y + y, index,
                          paints[index].taps(triangles(x, y) - actor.first_triangle,
                                             raster.fixed_weights(surface, bounds.x + x, bounds.y + y)));
            }
        }
    }

    /// `picture` starts as a copy of the background.
    void draw(const Surface& surface, const Raster& raster, int view, Picture& picture) const;
};

} // namespace dm::modelvideo
