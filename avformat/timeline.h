#pragma once

#include "avformat/source.h"

#include <deque>

namespace dm::capture {

struct Instant {
    int64_t time = 0;
    std::vector<Shot> shots; ///< by source
};

/// Pairs the frames of sources by time.
class Timeline {
public:
    /// Starts at the last instant at or before `time`, or at the first one at or after it. Null sources stay empty.
    Timeline(std::vector<Source*> sources, double frame_rate, int64_t time, bool backward);

    /// None at the end.
    std::optional<Instant> next();

private:
    std::optional<Instant> pair();

    std::vector<Source*> sources_;
    int64_t tolerance_;
    int64_t last_time_ = INT64_MIN;
    std::deque<Instant> paired_;
};

} // namespace dm::capture
