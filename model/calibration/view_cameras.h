#pragma once

#include "model/calibration/calibration.h"

namespace dm::calibration {

/// Where a frame is in its recording.
struct Moment {
    int64_t frame = 0;       ///< from 0
    int64_t frame_count = 0; ///< 0 if unknown
    int64_t picture = 0;     ///< as `frame`, but not counting frames that have no picture
    int64_t picture_count = 0;
    double elapsed = 0;          ///< seconds since the first frame
    std::optional<double> clock; ///< seconds on the recorder's own clock
};

/// All that is known about one view's cameras, which may move.
struct ViewCameras {
    std::string owner; ///< starts the messages
    Entry depth;
    std::optional<Entry> color; ///< none if it is the depth camera
    std::shared_ptr<const Calibration> trajectory;
    std::shared_ptr<const Calibration> color_trajectory;

    /// None if the view has no intrinsics, or its trajectory has ended.
    [[nodiscard]] std::optional<Camera> at(const Moment& moment, bool of_color, Size picture, const Warn& warn) const;
};

/// Passes each message on once, however many frames repeat it.
Warn warn_once(Warn warn);

} // namespace dm::calibration
