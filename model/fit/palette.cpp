#include "model/fit/palette.h"

#include <cmath>

namespace dm::fit {

void Palette::learn(std::span<const uint16_t> bins, float rate)
{
    if (bins.size() < 8)
        return;
    // Padded, so that smoothing needs no edge cases; what leaks across a side lands on colours that nothing has.
    constexpr int count = side * side * side;
    constexpr int padding = side * side;
    std::vector<float> seen(count + 2 * padding);
    std::vector<float> smoothed(seen.size());
    for (const uint16_t bin : bins)
        seen[padding + bin] += 1 / static_cast<float>(bins.size());
    for (const int stride : {1, side, side * side}) {
        for (int bin = padding; bin < padding + count; ++bin)
            smoothed[bin] = 0.6F * seen[bin] + 0.2F * (seen[bin - stride] + seen[bin + stride]);
        seen.swap(smoothed);
    }
    if (shares_.empty()) {
        shares_.resize(count);
        rate = 1;
    }
    // The constant keeps a colour that is never seen from decaying into slow denormal numbers.
    for (int bin = 0; bin < count; ++bin)
        shares_[bin] += rate * (seen[padding + bin] + 1e-9F - shares_[bin]);
}

float color_difference(const Yuv& color, const Yuv& background)
{
    const float luma = static_cast<float>(color[0]) + 1;
    const float old_luma = static_cast<float>(background[0]) + 1;
    const float light = std::clamp(luma / old_luma, 0.7F, 1.35F);
    const auto chroma = [&](int channel) {
        return static_cast<float>(color[channel] - 128) - light * static_cast<float>(background[channel] - 128);
    };
    const std::array errors{luma - light * old_luma, 0.2F * (luma - old_luma), 2 * chroma(1), 2 * chroma(2)};
    float sum = 0;
    for (const float error : errors)
        sum += error * error;
    return std::sqrt(sum);
}

} // namespace dm::fit
