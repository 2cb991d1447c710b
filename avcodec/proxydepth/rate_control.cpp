#include "avcodec/proxydepth/rate_control.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace dm::proxydepth {
namespace {

/// Doubling the quantiser takes about this many octaves off a frame's size.
constexpr double size_octaves_per_octave = 0.6;

} // namespace

RateControl::RateControl(int64_t bit_rate, double frame_rate, int key_interval, int largest_bound)
    : frame_bits_(static_cast<double>(bit_rate) / frame_rate), horizon_(std::clamp(frame_rate / 3, 4.0, 20.0)),
      key_interval_(key_interval), largest_octave_(std::log2(2.0 * largest_bound + 1))
{
}

int RateControl::bound() const
{
    return static_cast<int>(std::lround((std::exp2(octave_) - 1) / 2));
}

double RateControl::usual_share(bool is_key) const
{
    return (is_key ? key_factor_ : 1) * key_interval_ / (key_interval_ - 1 + key_factor_);
}

void RateControl::correct(double spent_over_wanted, double gain)
{
    const double change = std::clamp(std::log2(spent_over_wanted) / size_octaves_per_octave, -3.0, 3.0);
    octave_ = std::clamp(octave_ + gain * change, 0.0, largest_octave_);
}

bool RateControl::calibrate(size_t packet_size)
{
    const double ratio = 8.0 * static_cast<double>(packet_size) / (frame_bits_ * usual_share(true));
    if (ratio > 0.85 && ratio < 1.15)
        return true;
    const int tried = bound();
    correct(ratio, 1);
    return bound() == tried;
}

void RateControl::record(size_t packet_size, bool is_key)
{
    const double bits = 8.0 * static_cast<double>(packet_size);
    if (const double key_bits = std::exchange(last_key_bits_, is_key ? bits : 0); key_bits > 0 && !is_key)
        key_factor_ = std::clamp(std::sqrt(key_factor_ * key_bits / bits), 1.0, 10.0);
    spent_ += bits;
    ++frames_;
    // Credit is capped, or a long still scene would allow a burst that no link could carry.
    debt_ = std::clamp(debt_ + bits - frame_bits_, -3 * horizon_ * frame_bits_, 6 * horizon_ * frame_bits_);
    const double wanted =
        frame_bits_ * usual_share(is_key) * std::exp2(-std::clamp(1.5 * debt_ / (horizon_ * frame_bits_), -1.5, 1.5));
    correct(bits / wanted, is_key && key_interval_ > 1 ? 0.1 : 0.4);
}

} // namespace dm::proxydepth
