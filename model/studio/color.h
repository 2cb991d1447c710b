#pragma once

#include "model/plane.h"

#include <array>
#include <cmath>

namespace dm {

/// Red, green and blue from 0 to 1.
using Color = std::array<float, 3>;

inline Color mix(const Color& from, const Color& to, float share)
{
    return {from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share,
            from[2] + (to[2] - from[2]) * share};
}

inline Rgb to_rgb(const Color& color, float light)
{
    const auto byte = [&](int channel) {
        return static_cast<uint8_t>(std::lrint(std::clamp(color[channel] * light, 0.0F, 1.0F) * 255));
    };
    return {byte(0), byte(1), byte(2)};
}

} // namespace dm
