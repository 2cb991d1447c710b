#pragma once

#include "model/plane.h"

#include <array>

namespace dm::proxydepth {

/// Says on which frames the predictors are fitted anew: often after a key frame or a cut, then seldom.
class TrainingSchedule {
public:
    TrainingSchedule(int period, int key_interval) : period_(period), key_interval_(key_interval) {}

    /// Takes the next frame. Returns for about how many frames a fit on it would serve, or 0 if none is due.
    int next(PlaneView<const uint16_t> source, uint16_t hole, bool is_key, bool is_guided);

private:
    static constexpr int probe_side = 16;
    static constexpr int guided_period = 4;

    bool is_cut(PlaneView<const uint16_t> source, uint16_t hole);

    int period_;
    int key_interval_;
    int since_cut_ = 0;
    bool was_guided_ = false;
    std::array<std::array<uint16_t, probe_side>, probe_side> probes_{};
};

} // namespace dm::proxydepth
