// The order in which a tile's pixels are coded. A band is 16 rows, each two pixels behind the one above. The 16
// pixels of one step do not depend on each other, yet each sees its neighbours from west round to north-east.
#pragma once

#include "avcodec/proxydepth/predictive/zeroed_array.h"
#include "model/plane.h"

#include <array>

namespace dm::proxydepth {

inline constexpr int band_rows = 16;
inline constexpr int band_skew = 2;
/// A block is this many steps of a band.
inline constexpr int block_steps = 16;

/// A step is stored as a column: three rows of the band above, the band's own, and one of the band below.
inline constexpr int rows_above = 3;
inline constexpr int column_height = rows_above + band_rows + 1;
/// Row 0 of a band is at the same x as row 0 of the band above was this many steps later.
inline constexpr int band_lag = band_rows * band_skew;

/// One number for each row of a band.
struct alignas(32) Lanes : std::array<int16_t, band_rows> {};

struct BandGrid {
    Size size;

    [[nodiscard]] int bands() const { return (size.height + band_rows - 1) / band_rows; }
    [[nodiscard]] int blocks() const
    {
        return (size.width + band_skew * (band_rows - 1) + block_steps - 1) / block_steps;
    }
    [[nodiscard]] int steps() const { return blocks() * block_steps; }
    [[nodiscard]] int rows(int band) const { return std::min(band_rows, size.height - band * band_rows); }
};

/// Some 16-bit fields for each pixel of some bands, with zeros all round. A step's fields lie together.
class BandStore {
public:
    static constexpr int steps_before = 8;
    static constexpr int steps_after = band_lag + 8;

    BandStore(int fields, int steps, int bands)
        : step_stride_(fields * column_height),
          band_stride_(static_cast<size_t>(steps_before + steps + steps_after) * step_stride_),
          samples_(band_stride_ * bands)
    {
    }

    [[nodiscard]] int step_stride() const { return step_stride_; }

    /// Row 0 of the first field at that step. The next field is column_height further on.
    [[nodiscard]] int16_t* column(int band, int step) const
    {
        return samples_.data() + band * band_stride_ + (steps_before + step) * step_stride_ + rows_above;
    }
    void clear(int band, int first_step, int steps) const
    {
        std::fill_n(column(band, first_step) - rows_above, steps * step_stride_, 0);
    }

private:
    int step_stride_;
    size_t band_stride_;
    ZeroedArray<int16_t> samples_;
};

} // namespace dm::proxydepth
