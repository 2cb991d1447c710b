// Views are divided into blocks, for motion and for the residual's region.
#pragma once

#include "avcodec/modelvideo/picture.h"

namespace dm::modelvideo {

inline constexpr int block_shift = 4;
inline constexpr int block_side = 1 << block_shift;
inline constexpr int block_area = block_side * block_side;

/// A block's samples in that plane, not clipped to the picture.
inline Rect block_rect(int x, int y, int plane)
{
    const int side = block_side >> plane_shift(plane);
    return {x * side, y * side, side, side};
}

int squared_error(PlaneView<const uint8_t> first, PlaneView<const uint8_t> second);

/// The squared error of a block, over all planes.
int block_error(const Picture& first, const Picture& second, int x, int y);
Plane<int> block_errors(const Picture& first, const Picture& second);

/// Sets every cell within `radius` of a set one.
Plane<uint8_t> dilated(const Plane<uint8_t>& cells, int radius);

inline int count_set(const Plane<uint8_t>& cells)
{
    return static_cast<int>(std::ranges::count_if(cells, [](uint8_t cell) { return cell != 0; }));
}

} // namespace dm::modelvideo
