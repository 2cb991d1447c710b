// What a new viewpoint uncovers lies behind something, so holes are filled from their far side.
#pragma once

#include "model/plane.h"

namespace dm::warp {

/// Bridges gaps of up to `widest` pixels in a surface.
void close_cracks(PlaneView<float> depth, int widest, float tolerance);

/// Gives each 0 the largest of the nearest depths to its left, right, top and bottom. A hole that is open
/// to the picture's border gets the backdrop's depth, which lies behind all others and is returned.
float fill_depth_holes(PlaneView<const float> depth, PlaneView<float> filled);

/// Paints each pixel whose `known` is 0 from the farthest known pixels in the same four directions.
void fill_color_holes(PlaneView<const float> depth, PlaneView<uint8_t> known, PlaneView<Rgb> picture);

} // namespace dm::warp
