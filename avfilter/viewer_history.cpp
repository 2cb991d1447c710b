#include "avfilter/viewer_history.h"

#include <utility>

namespace dm {

void ViewerHistory::warn(const std::string& cause)
{
    if (!std::exchange(has_warned_, true))
        host_.log(DM_LOG_WARNING, cause, ". Quality is even while there is no usable viewer data");
}

void ViewerHistory::add(ViewerMessage message)
{
    if (!message.fault.empty()) {
        warn(message.fault);
        latest_.reset();
        earlier_.reset();
        return;
    }
    // Of those that come within one frame, the last counts.
    if (latest_ && message.state.time != latest_->time)
        earlier_ = message.state.time > latest_->time ? std::move(latest_) : std::nullopt;
    latest_ = std::move(message.state);
}

const ViewerState* ViewerHistory::latest(double now, double timeout)
{
    ++frames_;
    start_ = start_.value_or(now);
    if (latest_ && timeout > 0 && now - latest_->time > timeout) {
        warn(concat("the viewer's state is stale: none came for ", timeout, " s"));
        latest_.reset();
        earlier_.reset();
    }
    if (latest_)
        return &*latest_;
    // A tracker may take a moment to start.
    if (++even_frames_ == frames_ && now - *start_ > timeout && timeout > 0)
        warn("no viewer state has come");
    return nullptr;
}

void ViewerHistory::report()
{
    if (frames_ > 0 && even_frames_ == frames_)
        warn("no viewer state came");
    if (even_frames_ > 0)
        host_.log(DM_LOG_INFO, even_frames_, " of ", frames_, " frames had even quality");
}

} // namespace dm
