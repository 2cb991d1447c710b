#pragma once

#include "avfilter/viewer_source.h"
#include "avutil/host.h"

namespace dm {

/// Keeps a viewer's last two states, and decides whether they can be trusted. It warns only once.
class ViewerHistory {
public:
    explicit ViewerHistory(const Host& host) : host_(host) {}

    void add(ViewerMessage message);
    /// Call it once for each frame. Null if there is no state younger than `timeout` seconds; 0 means any age.
    const ViewerState* latest(double now, double timeout);
    /// The state before the latest, or null.
    [[nodiscard]] const ViewerState* earlier() const { return earlier_ ? &*earlier_ : nullptr; }
    void report();

private:
    void warn(const std::string& cause);

    const Host& host_;
    std::optional<ViewerState> latest_, earlier_;
    std::optional<double> start_;
    bool has_warned_ = false;
    int64_t frames_ = 0;
    int64_t even_frames_ = 0;
};

} // namespace dm
