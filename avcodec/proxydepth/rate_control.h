// Picks each frame's error bound so that the stream keeps to a bit rate. It never looks ahead.
#pragma once

#include <cstddef>
#include <cstdint>

namespace dm::proxydepth {

class RateControl {
public:
    /// `largest_bound` is the most that it may pick.
    RateControl(int64_t bit_rate, double frame_rate, int key_interval, int largest_bound);

    [[nodiscard]] int bound() const;

    /// For the first frame, which can be coded again: corrects the bound by a trial, and says if it was near enough.
    bool calibrate(size_t packet_size);
    void record(size_t packet_size, bool is_key);

    /// The stream's bits so far over those that it was to have.
    [[nodiscard]] double share_of_target() const { return spent_ / (frame_bits_ * static_cast<double>(frames_)); }

private:
    [[nodiscard]] double usual_share(bool is_key) const;
    void correct(double spent_over_wanted, double gain);

    double frame_bits_;
    double horizon_; ///< in how many frames a debt is to be paid
    int key_interval_;
    double largest_octave_;
    double octave_ = 0;       ///< the binary logarithm of 2 * bound + 1
    double key_factor_ = 1.5; ///< how many times larger a key frame is than the others
    double last_key_bits_ = 0;
    double debt_ = 0;
    double spent_ = 0;
    int64_t frames_ = 0;
};

} // namespace dm::proxydepth
