#include "avcodec/proxydepth/bitplane/planes.h"

#include "avcodec/common/deflate.h"

#include <algorithm>

namespace dm::proxydepth {

PlaneRange PlaneRange::choose(std::span<const uint16_t> magnitudes, const PlaneBudget& budget)
{
    unsigned all_bits = 0;
    for (const uint16_t magnitude : magnitudes)
        all_bits |= magnitude;
    const int top = std::bit_width(all_bits);
    const int low = std::clamp(top - budget.planes, 0, budget.most_dropped);
    return {low, top - low};
}

Bytes pack_planes(std::span<const uint16_t> magnitudes, PlaneRange range)
{
    const size_t plane_bytes = (magnitudes.size() + 7) / 8;
    Bytes planes(plane_bytes * range.count);
    for (size_t index = 0; index < magnitudes.size(); ++index)
        for (unsigned bits = range.keep(magnitudes[index]) >> range.low; bits != 0; bits &= bits - 1)
            planes[(range.count - 1 - std::countr_zero(bits)) * plane_bytes + index / 8] |= 1 << index % 8;
    return deflate_bytes(planes);
}

void unpack_planes(ByteSpan packed, PlaneRange range, std::span<uint16_t> magnitudes)
{
    const size_t plane_bytes = (magnitudes.size() + 7) / 8;
    const Bytes planes = inflate_bytes(packed, plane_bytes * range.count);
    if (planes.size() != plane_bytes * range.count)
        fail_data("the bit planes hold ", planes.size(), " bytes, expected ", plane_bytes * range.count);
    for (int plane = 0; plane < range.count; ++plane) {
        const uint8_t* bytes = planes.data() + plane * plane_bytes;
        const int shift = range.low + range.count - 1 - plane;
        for (size_t index = 0; index < magnitudes.size(); ++index)
            magnitudes[index] |= (bytes[index / 8] >> index % 8 & 1) << shift;
    }
}

} // namespace dm::proxydepth
