#pragma once

#include <cstddef>
#include <cstdint>

namespace dm::proxydepth {

/// Cells of this many pixels a side move as one.
inline constexpr int cell_side = 8;

/// One cell's move. All planes have the same stride, and room for 16 pixels more on every side.
struct CellMotion {
    ptrdiff_t stride;
    const int16_t* from;                  ///< the last frame's index at or before where the cell's corner was
    int right, down;                      ///< how much further on that was, in 1/16 pixel
    const int16_t* from_info;             ///< the same place in the last frame's Past::info
    const int16_t* unmoved;               ///< the last frame at the cell itself
    int64_t change;                       ///< of the index, in 1/64
    int nearest, depth;                   ///< the body was at the indices from `nearest` to `nearest + depth`
    int16_t *indices, *fractions, *infos; ///< the results
};

void move_pixels(const CellMotion& cell);

} // namespace dm::proxydepth
