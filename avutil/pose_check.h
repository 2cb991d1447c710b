#pragma once

#include "avutil/frame.h"
#include "avutil/host.h"

namespace dm {

/// For what makes no sense without a posed proxy. `user` names it in messages.
class PoseCheck {
public:
    explicit PoseCheck(std::string_view user) : user_(user) {}

    /// Throws if a view has no camera, or if the first frame has no pose and has not been through proxyfit.
    void check(const Frame& frame, const Rig& rig)
    {
        for (const View& view : rig.views)
            if (!view.camera && !view.missing)
                fail_usage(user_, " draws the proxy for each camera, and view ", view.name,
                           " has no calibration: give it a camera in the manifest or with setrig");
        const bool has_pose = !frame.side_data(DM_SIDE_POSE).empty();
        if (frames_++ == 0 && !has_pose && !frame.metadata("lavfi.proxyfit.actors"))
            fail_usage(user_,
                       " needs a pose, and the input has none: run proxyfit first, or give the manifest a motion");
        unposed_frames_ += !has_pose;
    }

    void report(const Host& host) const
    {
        if (unposed_frames_ > 0)
            host.log(DM_LOG_WARNING, unposed_frames_, " of ", frames_,
                     " frames had no pose, so one depth for each view stood in for the proxy");
    }

private:
    std::string_view user_;
    int64_t frames_ = 0;
    int64_t unposed_frames_ = 0;
};

} // namespace dm
