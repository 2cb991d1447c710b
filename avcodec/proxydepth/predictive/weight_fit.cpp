#include "avcodec/proxydepth/predictive/weight_fit.h"

#include <Eigen/Cholesky>

namespace dm::proxydepth {
namespace {

constexpr double units_per_one = double{weight_one} / Weights::unit;

/// Rounds one weight at a time, and lets the later ones make up for it: the taps are strongly correlated.
Eigen::VectorXd round_weights(const Eigen::MatrixXd& upper_root, const Eigen::VectorXd& ideal)
{
    const Eigen::Index taps = ideal.size();
    Eigen::VectorXd rounded = ideal;
    for (Eigen::Index tap = taps - 1; tap >= 0; --tap) {
        const Eigen::Index later = taps - 1 - tap;
        const double drift = upper_root.row(tap).tail(later).dot((rounded - ideal).tail(later)) / upper_root(tap, tap);
        rounded[tap] = std::clamp<double>(std::round(ideal[tap] - drift), -Weights::limit, Weights::limit);
    }
    return rounded;
}

} // namespace

WeightFit::WeightFit(int taps) : taps_(taps), stride_((taps + 4) / 4 * 4)
{
    for (std::vector<float>& products : products_)
        products.resize(static_cast<size_t>(stride_) * (taps + 1));
}

void WeightFit::add(std::span<const TrainingStep> steps)
{
    std::array<float, max_taps + 4> sample{};
    for (const TrainingStep& step : steps)
        for (int row = 0; row < band_rows; ++row) {
            if (step.group[row] < 0)
                continue;
            for (int tap = 0; tap < taps_; ++tap)
                sample[tap] = step.taps[tap][row];
            sample[taps_] = step.target[row];
            // A Student-t weight: in effect it minimises code length, not squared error.
            const float scale = step.scale[row];
            const float miss = step.miss[row];
            const float weight = 1 / (scale * scale + 0.2F * miss * miss);
            ++counts_[step.group[row]];
            float* products = products_[step.group[row]].data();
            for (int first = 0; first <= taps_; ++first, products += stride_) {
                const float factor = sample[first] * weight;
                for (int second = 0; second <= first; second += 4)
                    Eigen::Map<Eigen::Array4f>(products + second) +=
                        factor * Eigen::Map<Eigen::Array4f>(&sample[second]);
            }
        }
}

Predictors WeightFit::solve(const Predictors& sent, double pixels_per_sample) const
{
    Predictors result = sent;
    for (int group = 0; group < class_count; ++group) {
        if (counts_[group] < 4 * taps_)
            continue;
        const Eigen::MatrixXd products = Eigen::Map<const Eigen::MatrixXf, 0, Eigen::OuterStride<>>(
                                             products_[group].data(), taps_ + 1, taps_ + 1, stride_)
                                             .cast<double>()
                                             .selfadjointView<Eigen::Upper>();
        const auto cost = [&](const Eigen::VectorXd& weights) {
            Eigen::VectorXd extended(taps_ + 1);
            extended << weights / units_per_one, -1;
            return std::max(extended.dot(products.lazyProduct(extended)), 0.0) + 0.01 * counts_[group];
        };
        const Eigen::VectorXd old = Eigen::Map<const Eigen::VectorX<int16_t>>(sent[group].data(), taps_).cast<double>();
        // The ridge pulls towards the old weights, which are free.
        Eigen::MatrixXd system = products.topLeftCorner(taps_, taps_);
        const double ridge = 8 + 1e-6 * system.trace() / taps_;
        system.diagonal().array() += ridge;
        const Eigen::LLT<Eigen::MatrixXd> root(system);
        const Eigen::VectorXd ideal = root.solve(products.col(taps_).head(taps_) * units_per_one + ridge * old);
        if (root.info() != Eigen::Success || !ideal.allFinite())
            continue;
        const Eigen::VectorXd fitted = round_weights(root.matrixU(), ideal);

        const double bits_saved =
            (counts_[group] * 0.5 * std::log2(cost(old) / cost(fitted)) - 0.72 * taps_) * pixels_per_sample;
        const double bits_spent = (2 + 2 * ((fitted - old).array().abs() + 1).log2()).sum();
        if (bits_saved > bits_spent * 2)
            Eigen::Map<Eigen::VectorX<int16_t>>(result[group].data(), taps_) = fitted.cast<int16_t>();
    }
    return result;
}

} // namespace dm::proxydepth
