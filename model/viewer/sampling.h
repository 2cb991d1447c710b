// The random steps of particle filters. The standard's distributions differ between libraries, so they are not used.
#pragma once

#include <random>
#include <span>

namespace dm {

class Sampler {
public:
    explicit Sampler(uint32_t seed) : engine_(seed) {}

    /// Above 0 and below 1.
    double uniform() { return (static_cast<double>(engine_()) + 0.5) / 4294967296.0; }
    double normal();

    /// `count` indices, each as often as its weight asks, to within one. Some weight must be above 0.
    std::vector<size_t> resample(std::span<const double> weights, int count);
    /// The middles of `count` equally likely slices of the normal distribution, shuffled. Unlike independent draws,
    /// a few of them always reach into both tails.
    std::vector<double> normal_slices(int count);

private:
    std::mt19937 engine_;
};

} // namespace dm
