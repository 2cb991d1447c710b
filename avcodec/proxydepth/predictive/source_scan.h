#pragma once

#include "avcodec/proxydepth/bit_mask.h"

namespace dm::proxydepth {

struct ValueRange {
    int low;
    int high; ///< below `low` if there is no value
};

/// Sets the mask of the pixels that are not holes, and returns their range. If `seen` is given, it sets to 1 the
/// entry of every such value, and perhaps that of the hole.
ValueRange scan_source(PlaneView<const uint16_t> source, uint16_t hole, BitMask& mask, uint8_t* seen);

} // namespace dm::proxydepth
