#pragma once

#include "avcodec/proxydepth/predictive/band_coder.h"

namespace dm::proxydepth {

/// Reweighted least squares over rehearsed steps.
class WeightFit {
public:
    explicit WeightFit(int taps);

    void add(std::span<const TrainingStep> steps);

    /// The new predictors. A class keeps the one in `sent` unless the change pays for its bytes, given that each
    /// sample stands for `pixels_per_sample` pixels that are still to be coded.
    [[nodiscard]] Predictors solve(const Predictors& sent, double pixels_per_sample) const;

private:
    int taps_;
    int stride_;
    /// Per class, the lower triangle of the products of the taps and, last, the target.
    std::array<std::vector<float>, class_count> products_;
    std::array<int, class_count> counts_{};
};

} // namespace dm::proxydepth
