#include "model/body/fixed.h"

#include <algorithm>
#include <cmath>

namespace dm {

int64_t to_fixed(double value, int bits, int64_t limit)
{
    if (std::isnan(value))
        return 0;
    constexpr double bound = 0x1p62;
    return saturate(std::llround(std::clamp(std::ldexp(value, bits), -bound, bound)), limit);
}

int32_t fixed_sine(int angle)
{
    // The Taylor series of sin(x pi / 2), from x^13 down to x.
    constexpr std::array<int64_t, 7> terms{61, -3864, 172272, -5026995, 85569306, -693598668, 1686629713};
    constexpr int quarter = DM_TURN / 4;
    const int within_half = angle & (2 * quarter - 1);
    const int64_t x = std::min(within_half, 2 * quarter - within_half);
    int64_t sum = 0;
    for (const int64_t term : terms)
        sum = term + round_shift(sum * x * x, 28);
    const auto magnitude = static_cast<int32_t>(std::min<int64_t>(round_shift(sum * x, 14), 1 << 30));
    return angle & 2 * quarter ? -magnitude : magnitude;
}

int32_t fixed_cosine(int angle)
{
    return fixed_sine(angle + DM_TURN / 4);
}

Rotation multiply(const Rotation& left, const Rotation& right)
{
    Rotation product{};
    for (int row = 0; row < 3; ++row)
        for (int column = 0; column < 3; ++column) {
            int64_t sum = 0;
            for (int inner = 0; inner < 3; ++inner)
                sum += int64_t{left[row * 3 + inner]} * right[inner * 3 + column];
            product[row * 3 + column] = static_cast<int32_t>(saturate(round_shift(sum, 30), 1 << 30));
        }
    return product;
}

Rotation fixed_rotation(const Angles& angles)
{
    constexpr int32_t one = 1 << 30;
    const std::array s{fixed_sine(angles[0]), fixed_sine(angles[1]), fixed_sine(angles[2])};
    const std::array c{fixed_cosine(angles[0]), fixed_cosine(angles[1]), fixed_cosine(angles[2])};
    const Rotation heading{c[0], 0, s[0], 0, one, 0, -s[0], 0, c[0]};
    const Rotation pitch{one, 0, 0, 0, c[1], -s[1], 0, s[1], c[1]};
    const Rotation roll{c[2], -s[2], 0, s[2], c[2], 0, 0, 0, one};
    return multiply(multiply(heading, pitch), roll);
}

} // namespace dm
