// The most significant bit planes of a list of magnitudes, deflated.
#pragma once

#include "model/bytes.h"

namespace dm::proxydepth {

inline constexpr int max_planes = 16;

/// How much of a frame's differences is sent.
struct PlaneBudget {
    int planes = max_planes;
    /// More planes are sent if that many would leave out more than this number of low ones.
    int most_dropped = max_planes;
};

/// The planes from `low` up to `low + count - 1`.
struct PlaneRange {
    int low = 0;
    int count = 0;

    /// The planes that the budget allows, from the top bit of the largest magnitude down.
    static PlaneRange choose(std::span<const uint16_t> magnitudes, const PlaneBudget& budget);
    [[nodiscard]] uint16_t keep(uint16_t magnitude) const
    {
        return static_cast<uint16_t>(magnitude & ((1U << count) - 1) << low);
    }
};

Bytes pack_planes(std::span<const uint16_t> magnitudes, PlaneRange range);
/// Sets the range's bits in magnitudes that are 0. Throws if the data is malformed.
void unpack_planes(ByteSpan packed, PlaneRange range, std::span<uint16_t> magnitudes);

} // namespace dm::proxydepth
