#include "model/viewer/sampling.h"

#include <numbers>
#include <numeric>

namespace dm {
namespace {

double normal_quantile(double share)
{
    // Newton's method, which from 0 approaches the answer from one side.
    double x = 0;
    for (int step = 0; step < 12; ++step)
        x -= (std::erfc(-x / std::numbers::sqrt2) / 2 - share) * std::sqrt(2 * std::numbers::pi) * std::exp(x * x / 2);
    return x;
}

} // namespace

double Sampler::normal()
{
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
}

std::vector<size_t> Sampler::resample(std::span<const double> weights, int count)
{
    const double step = std::accumulate(weights.begin(), weights.end(), 0.0) / count;
    const double start = uniform();
    std::vector<size_t> chosen(count);
    size_t index = 0;
    double reached = weights[0];
    for (int draw = 0; draw < count; ++draw) {
        while (reached < (start + draw) * step && index + 1 < weights.size())
            reached += weights[++index];
        chosen[draw] = index;
    }
    return chosen;
}

std::vector<double> Sampler::normal_slices(int count)
{
    std::vector<double> values(count);
    for (int index = 0; index < count; ++index) {
        values[index] = normal_quantile((index + 0.5) / count);
        std::swap(values[index], values[engine_() % (index + 1)]);
    }
    return values;
}

} // namespace dm
