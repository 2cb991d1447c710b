// Which frames of several cameras belong to one instant. The demuxer and rigstack both decide it here.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace dm {

/// The next time of a camera that has no more frames. Times are microseconds.
inline constexpr int64_t no_more_frames = std::numeric_limits<int64_t>::max();

/// Half a frame at the fastest camera's rate, within which no camera has two frames. A rate of 0 is taken as 30.
int64_t pairing_tolerance(double frame_rate);

/// Given the time of each camera's next frame, the cameras of the next instant: the earliest, and all that follow it
/// within the tolerance. Empty at the end. So every frame is used exactly once.
std::vector<int> next_instant(std::span<const int64_t> next_times, int64_t tolerance);

} // namespace dm
