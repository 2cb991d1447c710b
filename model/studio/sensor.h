#pragma once

#include "model/plane.h"

namespace dm {

enum class SensorNoise { none, paper, time_of_flight };

/// Turns exact depth into what a depth camera would report.
struct Sensor {
    SensorNoise noise = SensorNoise::none;
    float level = 1; ///< a factor on the noise
    int64_t seed = 0;

    struct Shot {
        int view;
        int64_t frame;
        double time;
        double focal_length;
        Rect region; ///< the part of the view that `exact` holds
    };

    /// Both planes are millimetres, with 0 for a hole. `view` is the whole view; only the shot's region is written.
    void measure(const Shot& shot, PlaneView<const float> exact, PlaneView<uint16_t> view) const;
};

} // namespace dm
