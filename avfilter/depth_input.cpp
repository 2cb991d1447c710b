#include "avfilter/depth_input.h"

#include <cmath>
#include <numeric>

namespace dm {

void mark_valid(const uint16_t* codes, const DepthEncoding& encoding, std::span<uint8_t> valid)
{
    std::ranges::fill(valid, 1);
    for (const uint16_t hole : encoding.invalid)
        for (size_t x = 0; x < valid.size(); ++x)
            valid[x] &= codes[x] != hole;
}

std::vector<uint32_t> count_codes(PlaneView<const uint16_t> codes, const Rig& rig)
{
    std::vector<uint32_t> counts(UINT16_MAX + 1);
    for (const View& view : rig.views) {
        const PlaneView<const uint16_t> cell = codes.crop(view.rect);
        for (int y = 0; y < cell.height() && !view.missing; ++y)
            for (const uint16_t code : std::span(cell.row(y), cell.width()))
                ++counts[code];
    }
    for (const uint16_t hole : rig.depth.invalid)
        counts[hole] = 0;
    return counts;
}

std::optional<std::array<int, 2>> code_range(std::span<const uint32_t> counts, double left_out)
{
    const int64_t total = std::accumulate(counts.begin(), counts.end(), int64_t{0});
    if (total == 0)
        return std::nullopt;
    const auto first_kept = [&](int code, int step) {
        for (int64_t skip = static_cast<int64_t>(left_out * total); skip >= counts[code]; code += step)
            skip -= counts[code];
        return code;
    };
    return std::array{first_kept(0, 1), first_kept(static_cast<int>(counts.size()) - 1, -1)};
}

} // namespace dm
