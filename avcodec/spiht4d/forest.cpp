#include "avcodec/spiht4d/forest.h"

namespace dm::spiht4d {
namespace {

void split_mask(const uint8_t* __restrict row, uint8_t* __restrict even, uint8_t* __restrict odd, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        even[i] = row[2 * i];
        odd[i] = row[2 * i + 1];
    }
}

/// Moves each sample's flag to where the wavelet transform puts its coefficient.
void sort_into_bands(const Layout& layout, uint8_t* slice, std::vector<uint8_t>& scratch)
{
    scratch.resize(layout.slice_size() * 3 / 2);
    uint8_t* input = scratch.data();
    std::copy_n(slice, layout.slice_size(), input);
    for (int level = 1; level <= layout.levels; ++level) {
        const Size size = layout.band_size(level);
        const size_t width = size.width;
        uint8_t* low = input + 4 * width * size.height;
        for (int y = 0; y < size.height; ++y) {
            const auto band = [&](int orientation) { return slice + layout.band_row(level, orientation, y); };
            split_mask(input + 4 * width * y, level == layout.levels ? band(low_low) : low + y * width, band(high_low),
                       width);
            split_mask(input + 4 * width * y + 2 * width, band(low_high), band(high_high), width);
        }
        input = low;
    }
}

/// Sets bits `shift` to `shift` + 3 of each parent for those of its square of children that are not 0.
template <int shift>
void gather_squares(const uint8_t* __restrict top, const uint8_t* __restrict bottom, uint8_t* __restrict parents,
                    size_t count)
{
    const auto bit = [](uint8_t child, int index) -> uint8_t { return child ? 1 << (shift + index) : 0; };
    for (size_t i = 0; i < count; ++i)
        parents[i] = (shift ? parents[i] : 0) | bit(top[2 * i], 0) | bit(top[2 * i + 1], 1) | bit(bottom[2 * i], 2) |
                     bit(bottom[2 * i + 1], 3);
}

void find_branches(const Layout& layout, const uint8_t* present, uint8_t* branches)
{
    for_each_parent_row(layout, [&](int level, int /*orientation*/, size_t at, size_t count) {
        gather_squares<0>(present + 2 * at, present + 2 * at + layout.width, branches + at, count);
        if (level > 2)
            gather_squares<4>(branches + 2 * at, branches + 2 * at + layout.width, branches + at, count);
    });
    for_each_root(layout, [&](uint32_t at) {
        branches[at] = 0;
        for (int index = 0; index < 3; ++index) {
            const uint32_t child = at + root_child_offset(layout, index + 1);
            branches[at] |=
                (present[child] ? 1 << index : 0) | (layout.levels > 1 && branches[child] ? 16 << index : 0);
        }
    });
}

} // namespace

void Forest::build(const Layout& layout, const HaarPlan& plan, const Volume<uint8_t>& shape, const Executor& executor)
{
    haar_shape(layout, plan, shape, present_, executor);
    branches_per_strip_ = layout.strip_size() / 2;
    branches_.resize(layout.slices(), layout.slice_size() / 2);
    run_shares(executor, layout.slices(), [&](int begin, int end) {
        std::vector<uint8_t> scratch;
        for (int slice = begin; slice < end; ++slice) {
            sort_into_bands(layout, present_[slice], scratch);
            for (int strip = 0; strip < layout.strips; ++strip)
                find_branches(layout, present_[slice] + strip * layout.strip_size(),
                              branches_[slice] + strip * branches_per_strip_);
        }
    });
}

} // namespace dm::spiht4d
