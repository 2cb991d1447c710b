// How the encoder cuts a frame into tiles. It depends on the pixels and the options, never on the thread count.
#pragma once

#include "model/rig.h"

namespace dm::proxydepth {

/// The rig's views; or the whole frame, if anything but holes lies between them.
std::vector<Rect> find_regions(PlaneView<const uint16_t> depth, const Rig& rig, uint16_t hole);

/// Cuts each region into strips of about equal work: `slices` of them, or if that is 0, enough for two threads.
std::vector<Rect> cut_tiles(PlaneView<const uint16_t> depth, std::span<const Rect> regions, uint16_t hole, int slices);

} // namespace dm::proxydepth
