// How much each camera gives to each pixel of a new view.
#pragma once

#include "model/warp/depth_map.h"

namespace dm::warp {

/// A colour camera, as seen from the new view.
struct BlendSource {
    const DepthMap* depth; ///< registered to the colour, at any resolution
    Lens lens;             ///< from the new view to `depth`
    PlaneView<const Rgb> color;
    size_t index; ///< the view's number in the colour rig
};

/// One row of the new view. Its arrays have room for `max_lanes` more.
struct BlendRow {
    RayTable::Row rays;
    const float* depth;
    int width;
    float backdrop_depth; ///< marks the pixels that see nothing that was measured
};

/// Draws the row, and sets `known` to 1 where some camera gave colour, else to 0. The nearest source comes first.
/// What has no depth cannot be warped, so away from the cameras it fades to `backdrop`.
void blend_colors(std::span<const BlendSource> sources, const BlendRow& row, Rgb backdrop, Rgb* picture,
                  uint8_t* known);

/// Raises `shares[source.index]` to the share that blend_colors() would take from each place. Those planes have one
/// sample for every 2x2 of the source's depth map.
void raise_shares(std::span<const BlendSource> sources, const BlendRow& row, std::span<Plane<float>> shares);

} // namespace dm::warp
