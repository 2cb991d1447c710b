#include "avcodec/proxydepth/predictive/reference_cost.h"

namespace dm::proxydepth {

int reference_cost(const BlockIndices& reference, const BandTargets& targets, int quantiser)
{
    const auto cap = static_cast<int16_t>(std::min(quantiser + 4, 1000));
    Lanes mismatches{};
    Lanes roughness{};
    Lanes west{};
    for (int step = 0; step < block_steps; ++step) {
#pragma GCC unroll 1
        for (int row = 0; row < band_rows; ++row) {
            const int16_t low = targets.low[step][row];
            const int16_t index = reference[step][row];
            const auto over = static_cast<int16_t>(index - low);
            const auto beyond = static_cast<int16_t>(index - targets.high[step][row]);
            const auto miss = static_cast<int16_t>(std::min<int16_t>(over, 0) + std::max<int16_t>(beyond, 0));
            const auto change = static_cast<int16_t>(miss - west[row]);
            const auto size = [&](int16_t value) {
                return std::min(std::max<int16_t>(std::max<int16_t>(value, -cap), std::min<int16_t>(-value, cap)), cap);
            };
            const int16_t rough = step == 0 ? 0 : size(change);
            roughness[row] += low != 0 ? (index != 0 ? rough + size(miss) : cap) : 0;
            mismatches[row] += (low == 0) != (index == 0);
            west[row] = miss;
        }
    }
    int cost = 0;
    for (int row = 0; row < band_rows; ++row)
        cost += mismatches[row] * 8 + roughness[row] * 16 / cap;
    return cost;
}

int spatial_cost(const BandTargets& targets, int quantiser)
{
    // The first steps and the first row have their northern neighbours outside the block, and stand in for them.
    BlockIndices north;
    for (int step = 0; step < block_steps; ++step) {
        const Lanes& low = targets.low[std::max(step - band_skew, 0)];
        const Lanes& high = targets.high[std::max(step - band_skew, 0)];
        north[step][0] = targets.low[step][0];
        for (int row = 1; row < band_rows; ++row)
            north[step][row] =
                static_cast<int16_t>(low[row - 1] + (static_cast<uint16_t>(high[row - 1] - low[row - 1]) >> 1));
    }
    return reference_cost(north, targets, quantiser);
}

} // namespace dm::proxydepth
