// Where the samples and coefficients of one colour component of a block are stored.
#pragma once

#include "model/executor.h"
#include "model/plane.h"

namespace dm::spiht4d {

inline constexpr int max_levels = 10;
inline constexpr int max_strips = 16;
inline constexpr int max_slices = 65535;
inline constexpr int64_t max_block_samples = int64_t{1} << 28;

/// Bit 0 is set if the band is high-pass along rows, bit 1 if along columns.
enum Orientation : uint8_t { low_low, high_low, low_high, high_high };

/// Band 0 is the last low band; then come three bands per level, the finest level (1) first.
constexpr int band_index(int level, int orientation)
{
    return orientation == low_low ? 0 : 3 * (level - 1) + orientation;
}

/// A slice holds samples in rows, or coefficients in strips. A strip holds whole trees as a small wavelet pyramid
/// of its own, in which the children of the coefficient at offset i start at offset 2i.
struct Layout {
    int views = 0;
    int instants = 0;
    int levels = 0;
    int strips = 0;
    int width = 0; ///< padded to whole trees, like the height
    int strip_height = 0;

    Layout() = default;
    Layout(int view_count, int instant_count, Size cell, int level_count, int strip_count)
        : views(view_count), instants(instant_count), levels(level_count), strips(strip_count),
          width(whole_trees(cell.width)), strip_height(whole_trees((cell.height + strips - 1) / strips))
    {
    }

    [[nodiscard]] int height() const { return strip_height * strips; }
    [[nodiscard]] int slices() const { return views * instants; }
    [[nodiscard]] int slice(int view, int instant) const { return instant * views + view; }
    [[nodiscard]] int bands() const { return 3 * levels + 1; }
    [[nodiscard]] size_t strip_size() const { return static_cast<size_t>(width) * strip_height; }
    [[nodiscard]] size_t slice_size() const { return strip_size() * strips; }
    [[nodiscard]] Size band_size(int level) const { return {width >> level, height() >> level}; }

    /// A band's rectangle within each strip.
    [[nodiscard]] Rect band_in_strip(int level, int orientation) const
    {
        const int columns = width >> level;
        const int rows = strip_height >> level;
        return {(orientation & 1) * columns, (orientation >> 1) * rows, columns, rows};
    }

    /// The offset in the slice of row y of a whole band.
    [[nodiscard]] size_t band_row(int level, int orientation, int y) const
    {
        const Rect band = band_in_strip(level, orientation);
        return y / band.height * strip_size() + static_cast<size_t>(band.y + y % band.height) * width + band.x;
    }

    /// The slice above this one in the trees: first back in time, then across the views. Not for slice 0.
    [[nodiscard]] int parent_slice(int index) const
    {
        const int view = index % views;
        const int instant = index / views;
        return instant > 0 ? slice(view, instant & (instant - 1)) : view & (view - 1);
    }

    bool operator==(const Layout&) const = default;

private:
    [[nodiscard]] int whole_trees(int length) const { return (((length - 1) >> levels) + 1) << levels; }
};

/// Runs job(begin, end) over shares of 0 to count, one per thread, so that each can keep its own scratch memory.
template <class Job>
void run_shares(const Executor& executor, int count, const Job& job)
{
    const int64_t shares = std::min(count, executor.thread_count());
    executor.run(static_cast<int>(shares), [&](int64_t share) {
        job(static_cast<int>(share * count / shares), static_cast<int>((share + 1) * count / shares));
    });
}

} // namespace dm::spiht4d
