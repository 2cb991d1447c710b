// The encoder's SIMD passes over its input.
#pragma once

#include "avcodec/proxydepth/bit_mask.h"
#include "avcodec/proxydepth/predictive/band_coder.h"

namespace dm::proxydepth {

struct ValueRange {
    int low;
    int high; ///< below `low` if there is no value
};

/// Sets the mask of the pixels that are not holes, and returns their range. If `seen` is given, it sets to 1 the
/// entry of every such value, and perhaps that of the hole.
ValueRange scan_source(PlaneView<const uint16_t> source, uint16_t hole, BitMask& mask, uint8_t* seen);

/// The mode and the quantiser for a block that has a valid pixel.
Block plan_block(const TileState& tile, int band, int block, const BandTargets& targets);

} // namespace dm::proxydepth
