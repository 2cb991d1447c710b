// What the filters that read depth codes share.
#pragma once

#include "avutil/invalid_option.h"

namespace dm {

/// Sets `valid` to 1 for each code that is a measurement, and to 0 for each hole.
void mark_valid(const uint16_t* codes, const DepthEncoding& encoding, std::span<uint8_t> valid);

/// How often each of the 65,536 codes is a measurement in the views that are present.
std::vector<uint32_t> count_codes(PlaneView<const uint16_t> codes, const Rig& rig);

/// The lowest and the highest code, after that share of the pixels is left out at each end. None if all are holes.
std::optional<std::array<int, 2>> code_range(std::span<const uint32_t> counts, double left_out);

inline int largest_code(const DMPixelFormat& format)
{
    return (1 << format.bit_depth) - 1;
}

} // namespace dm
