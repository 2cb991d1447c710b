// The linear predictors. The encoder fits them by least squares and sends them, so the decoder only applies them.
#pragma once

#include "avcodec/common/range_coder.h"

namespace dm::proxydepth {

/// The presets, as the stream numbers them.
enum class Effort : uint8_t { fast, medium, slow };

/// Each pixel falls in a class, by the holes, edges and motion around it, and each class has a predictor.
inline constexpr int class_count = 8;
inline constexpr int max_taps = 32;
inline constexpr int weight_one = 1 << 13;

constexpr int tap_count(Effort effort)
{
    return effort == Effort::fast ? 5 : effort == Effort::medium ? 10 : 32;
}

/// Weights in the units that are sent.
using Predictors = std::array<std::array<int16_t, max_taps>, class_count>;

class Weights {
public:
    static constexpr int unit = weight_one / 128;
    static constexpr int limit = INT16_MAX / unit;

    Weights();

    [[nodiscard]] const Predictors& predictors() const { return predictors_; }
    /// One tap's weight for each class: what a 16-byte table lookup takes.
    [[nodiscard]] const int16_t* tap(int index) const { return by_tap_[index].data(); }

    void set(const Predictors& predictors);
    /// Codes the change to `wanted`, and makes it.
    template <class Coder>
    void update(Coder& coder, const Predictors& wanted, int taps);

private:
    Predictors predictors_{};
    alignas(16) std::array<std::array<int16_t, class_count>, max_taps> by_tap_{};
    AdaptiveBit changed_;
    std::array<AdaptiveNumber, 3> change_;
};

} // namespace dm::proxydepth
