#pragma once

#include "model/fit/input.h"

namespace dm::fit {

/// BT.601. The fitter only compares colours with each other, so any one matrix will do.
inline Yuv yuv_of(const Rgb& rgb)
{
    const auto [r, g, b] = rgb;
    return {static_cast<uint8_t>((66 * r + 129 * g + 25 * b + 4224) >> 8),
            static_cast<uint8_t>((-38 * r - 74 * g + 112 * b + 32896) >> 8),
            static_cast<uint8_t>((112 * r - 94 * g - 18 * b + 32896) >> 8)};
}

} // namespace dm::fit
