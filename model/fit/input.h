#pragma once

#include "model/rig.h"

namespace dm::fit {

/// Which pixels show a person: those above 127. Its views are those of the frame that it goes with, at any size.
struct MaskFrame {
    Rig rig;
    PlaneView<const uint8_t> samples;
};

struct DepthFrame {
    Rig rig;
    PlaneView<const uint16_t> codes;
    int bit_depth = 16;
};

/// Luma and two chromas, each centred as in 8-bit video.
using Yuv = std::array<uint8_t, 3>;

/// Colour views, already reduced: each pixel is the mean of a square of `step` pixels a side.
struct ColorFrame {
    Rig rig;
    int step = 1;
    std::vector<Plane<Yuv>> views;
};

} // namespace dm::fit
