#pragma once

#include "model/fit/input.h"

namespace dm::fit {

/// The probability of each colour in a region: a smoothed histogram that adapts as the region is seen again.
class Palette {
public:
    /// What a palette that has learned nothing gives any colour.
    static constexpr float unlearned = 0.002F;

    static int bin_of(const Yuv& color)
    {
        const auto chroma = [](int value) { return std::clamp((value - 128 + 4 * side / 2) / 4, 0, side - 1); };
        return ((color[0] * side >> 8) * side + chroma(color[1])) * side + chroma(color[2]);
    }

    [[nodiscard]] bool empty() const { return shares_.empty(); }
    [[nodiscard]] float operator[](int bin) const { return shares_.empty() ? unlearned : shares_[bin]; }

    /// Blends in the colours of some pixels, given as bins, with the weight `rate`.
    void learn(std::span<const uint16_t> bins, float rate);

private:
    static constexpr int side = 20;

    std::vector<float> shares_;
};

inline constexpr float rare_color = 1e-4F;

/// How much more typical of the people than of the room a colour is.
inline float people_odds(const Palette& people, const Palette& room, const Yuv& color)
{
    const int bin = Palette::bin_of(color);
    return (people[bin] + rare_color) / (room[bin] + rare_color);
}

/// How far a colour is from the background's, in 8-bit steps. A shadow counts for little.
float color_difference(const Yuv& color, const Yuv& background);

} // namespace dm::fit
