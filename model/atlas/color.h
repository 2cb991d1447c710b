// Floating-point colour and interpolation, for the filters that move pictures into and out of an atlas.
#pragma once

#include "model/plane.h"

#include <array>
#include <cmath>

namespace dm {

/// A weighted sum of colours.
struct ColorSum {
    std::array<float, 4> parts{}; ///< red, green, blue and the weight

    ColorSum() = default;
    ColorSum(Rgb color) : parts{1.0F * color.r, 1.0F * color.g, 1.0F * color.b, 1} {}

    [[nodiscard]] float weight() const { return parts[3]; }

    void add(const ColorSum& other, float factor)
    {
        for (int index = 0; index < 4; ++index)
            parts[index] += factor * other.parts[index];
    }

    /// The weight must be positive.
    [[nodiscard]] Rgb mean() const
    {
        const auto level = [&, scale = 1 / weight()](int index) {
            return static_cast<uint8_t>(std::lrint(std::clamp(parts[index] * scale, 0.0F, 255.0F)));
        };
        return {level(0), level(1), level(2)};
    }
};

/// Interpolates `pixel(x, y)`, a ColorSum that is empty where the pixel must not be used: bicubic if all 16 may be,
/// else bilinear, with a weight that says how much of it was there.
template <class Pixel>
ColorSum interpolate_usable(float x, float y, const Pixel& pixel)
{
    const int left = static_cast<int>(x + 4) - 4;
    const int top = static_cast<int>(y + 4) - 4;
    const std::array<float, 2> offsets{x - static_cast<float>(left), y - static_cast<float>(top)};
    const auto catmull_rom = [](float t) {
        return std::array{t * (t * (1 - 0.5F * t) - 0.5F), t * t * (1.5F * t - 2.5F) + 1,
                          t * (t * (2 - 1.5F * t) + 0.5F), t * t * (0.5F * t - 0.5F)};
    };
    const auto across = catmull_rom(offsets[0]);
    const auto down = catmull_rom(offsets[1]);
    ColorSum sum;
    bool is_whole = true;
    for (int row = 0; row < 4 && is_whole; ++row) {
        ColorSum line;
        for (int column = 0; column < 4; ++column) {
            const ColorSum tap = pixel(left + column - 1, top + row - 1);
            is_whole &= tap.weight() > 0;
            line.add(tap, across[column]);
        }
        sum.add(line, down[row]);
    }
    if (is_whole)
        return sum;
    sum = {};
    for (int row = 0; row < 2; ++row)
        for (int column = 0; column < 2; ++column)
            sum.add(pixel(left + column, top + row),
                    (column ? offsets[0] : 1 - offsets[0]) * (row ? offsets[1] : 1 - offsets[1]));
    return sum;
}

} // namespace dm
