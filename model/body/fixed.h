// The proxy's integer arithmetic, as docs/proxy-format.md states it.
#pragma once

#include "model/side_data.h"

#include <array>
#include <cstdint>

namespace dm {

__extension__ using Int128 = __int128;

/// A position in 1/DM_METRE.
using Point = std::array<int32_t, 3>;
/// Heading, pitch and roll in 1/DM_TURN.
using Angles = std::array<int16_t, 3>;
/// A row-major rotation with 30 fraction bits.
using Rotation = std::array<int32_t, 9>;

/// World and camera coordinates saturate at 4,096 m.
inline constexpr int32_t max_coordinate = 1 << 28;

constexpr double to_metres(int64_t length)
{
    return static_cast<double>(length) / DM_METRE;
}

constexpr double to_degrees(int angle)
{
    return angle * 360.0 / DM_TURN;
}

/// Divides by 2^bits, rounding halves up.
constexpr int64_t round_shift(int64_t value, int bits)
{
    return (value + (int64_t{1} << (bits - 1))) >> bits;
}

template <class T>
constexpr int64_t saturate(T value, int64_t limit)
{
    return value > limit ? limit : value < -limit ? -limit : static_cast<int64_t>(value);
}

/// Rounds towards zero. Most dividends fit 64 bits, for which the CPU has an instruction.
inline Int128 divide(Int128 dividend, int64_t divisor)
{
    const auto narrow = static_cast<int64_t>(dividend);
    return narrow == dividend && narrow != INT64_MIN ? narrow / divisor : dividend / divisor;
}

/// value * 2^bits, rounded with halves away from zero and saturated; 0 for NaN. Exact, so the same on every CPU.
int64_t to_fixed(double value, int bits, int64_t limit);

/// Of an angle in 1/DM_TURN, with 30 fraction bits.
int32_t fixed_sine(int angle);
int32_t fixed_cosine(int angle);

Rotation fixed_rotation(const Angles& angles);
Rotation multiply(const Rotation& left, const Rotation& right);

} // namespace dm
