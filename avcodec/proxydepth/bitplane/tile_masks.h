// Which pixels of a tile are measurements, and which kind of hole each of the others is.
#pragma once

#include "avcodec/proxydepth/bit_mask.h"
#include "model/rig.h"

namespace dm::proxydepth {

/// Calls action(x, y) for each pixel that is set, in raster order.
template <class Action>
void for_each_set(const BitMask& mask, const Action& action)
{
    for (int y = 0; y < mask.size().height; ++y)
        for (int x = 0; x < mask.size().width; x += 64)
            for (uint64_t bits = BitMask::window(mask.row(y), x); bits != 0; bits &= bits - 1)
                action(x + std::countr_zero(bits), y);
}

/// The smallest rectangle round the pixels that are set; all zeros if there are none.
Rect bounds_of(const BitMask& mask);

struct TileMasks {
    /// The valid pixels; then the pixels of each invalid code but the first, which is what remains.
    std::vector<BitMask> layers;

    [[nodiscard]] const BitMask& valid() const { return layers.front(); }

    /// Makes the layers that the encoding needs, all empty.
    void clear(Size size, const DepthEncoding& encoding);
    void find(PlaneView<const uint16_t> depth, const DepthEncoding& encoding);
    /// Sets every pixel to its kind of hole. The valid ones are still to be set.
    void paint_holes(PlaneView<uint16_t> picture, const DepthEncoding& encoding) const;
};

} // namespace dm::proxydepth
