#pragma once

#include "model/viewpoint.h"

namespace dm {

/// A viewpoint as a function of time: straight lines between the keys of a text file, held before and after them.
/// Each line is `time yaw [pitch [distance]]`, or each is a TUM pose, `time tx ty tz qx qy qz qw`.
class ViewpointPath {
public:
    /// Errors name `file` and the line.
    ViewpointPath(ByteSpan bytes, std::string_view file);

    /// The path's orbit; none at all for a path of poses.
    [[nodiscard]] Orbit orbit(double time) const;
    /// The camera moved to the path's pose; unchanged for a path of orbits.
    [[nodiscard]] Camera place(const Camera& camera, double time) const;

private:
    using Values = std::array<double, 7>;

    [[nodiscard]] Values interpolate(double time) const;

    bool has_poses_ = false;
    std::vector<double> times_;
    std::vector<Values> keys_;
};

} // namespace dm
