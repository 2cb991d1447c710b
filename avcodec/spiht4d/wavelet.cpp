#include "avcodec/spiht4d/wavelet.h"

#include <span>

namespace dm::spiht4d {
namespace {

// Steps alternate, starting with one that changes the odd samples.
constexpr std::array<LiftStep, 2> haar_steps{{{true, false, 16384}, {false, false, 8192}}};
constexpr std::array<LiftStep, 4> cdf97_steps{
    {{true, true, 19206}, {true, false, 1736}, {false, false, 28931}, {false, false, 14533}}};
// 1/K - 1 and K - 1: the low band keeps the range of the samples, so 16 bits hold any number of levels.
constexpr int16_t cdf97_shrink = -6131;
constexpr int16_t cdf97_grow = 7542;

/// The even and odd samples along one direction.
struct Phases {
    int16_t* even;
    int16_t* odd;
    ptrdiff_t reach; ///< to the farther neighbour; 0 for Haar, which has only the nearer
    size_t count;

    void lift(const Kernels& kernels, size_t index, LiftStep step) const
    {
        if (index % 2 == 0)
            kernels.lift(odd, even, even + reach, step, count);
        else
            kernels.lift(even, odd - reach, odd, step, count);
    }
    void scale(const Kernels& kernels, int16_t fraction) const
    {
        kernels.scale(even, odd - reach, odd, fraction, count);
    }
};

std::span<const LiftStep> steps_of(Wavelet wavelet)
{
    return wavelet == Wavelet::haar ? std::span<const LiftStep>(haar_steps) : cdf97_steps;
}

Phases phases_of(auto& level, Wavelet wavelet, int low, int high)
{
    const ptrdiff_t next = high == low + 1 ? 1 : level.pitch;
    return {level.row(low, 0), level.row(high, 0), wavelet == Wavelet::haar ? 0 : next,
            static_cast<size_t>(level.pitch * level.size.height)};
}

} // namespace

SliceTransform::Level::Level(Size band_size) : size(band_size), pitch((size.width / 16 + 1) * 16)
{
    for (auto& band : bands)
        band.assign(pitch * (size.height + 2), absent);
}

SliceTransform::SliceTransform(const Layout& layout, Wavelet wavelet) : layout_(layout), wavelet_(wavelet)
{
    for (int level = 1; level <= layout.levels; ++level)
        levels_.emplace_back(layout.band_size(level));
}

void SliceTransform::analyse(Level& level, int low, int high) const
{
    const Phases phases = phases_of(level, wavelet_, low, high);
    const auto steps = steps_of(wavelet_);
    for (size_t index = 0; index < steps.size(); ++index)
        phases.lift(kernels_, index, steps[index]);
    if (wavelet_ == Wavelet::cdf97)
        phases.scale(kernels_, cdf97_shrink);
}

void SliceTransform::synthesise(Level& level, int low, int high) const
{
    const Phases phases = phases_of(level, wavelet_, low, high);
    const auto steps = steps_of(wavelet_);
    if (wavelet_ == Wavelet::cdf97)
        phases.scale(kernels_, cdf97_grow);
    for (size_t index = steps.size(); index-- > 0;)
        phases.lift(kernels_, index, {!steps[index].subtracts, steps[index].whole, steps[index].fraction});
}

int16_t* SliceTransform::input_row(int16_t* slice, int level, int y)
{
    return level == 1 ? slice + static_cast<size_t>(y) * layout_.width : levels_[level - 2].row(low_low, y);
}

void SliceTransform::forward(int16_t* slice)
{
    for (int number = 1; number <= layout_.levels; ++number) {
        Level& level = levels_[number - 1];
        for (int y = 0; y < 2 * level.size.height; ++y)
            kernels_.split(input_row(slice, number, y), level.row(y % 2 * 2, y / 2), level.row(y % 2 * 2 + 1, y / 2),
                           level.size.width);
        analyse(level, low_low, high_low);
        analyse(level, low_high, high_high);
        analyse(level, low_low, low_high);
        analyse(level, high_low, high_high);
        for (int band = number == layout_.levels ? low_low : high_low; band <= high_high; ++band)
            for (int y = 0; y < level.size.height; ++y)
                std::copy_n(level.row(band, y), level.size.width, slice + layout_.band_row(number, band, y));
    }
}

void SliceTransform::inverse(int16_t* slice)
{
    for (int number = layout_.levels; number >= 1; --number) {
        Level& level = levels_[number - 1];
        for (int band = number == layout_.levels ? low_low : high_low; band <= high_high; ++band)
            for (int y = 0; y < level.size.height; ++y)
                std::copy_n(slice + layout_.band_row(number, band, y), level.size.width, level.row(band, y));
        synthesise(level, high_low, high_high);
        synthesise(level, low_low, low_high);
        synthesise(level, low_high, high_high);
        synthesise(level, low_low, high_low);
        for (int y = 0; y < 2 * level.size.height; ++y)
            kernels_.merge(level.row(y % 2 * 2, y / 2), level.row(y % 2 * 2 + 1, y / 2), input_row(slice, number, y),
                           level.size.width);
    }
}

} // namespace dm::spiht4d
