// The built-in body at rest, in a ring of small cameras.
#pragma once

#include "model/atlas/visibility.h"

#include <cmath>

namespace dm::test {

inline Camera ring_camera(double angle, Size size = {160, 160})
{
    const double sine = std::sin(angle);
    const double cosine = std::cos(angle);
    const double focal = 1.3 * size.width;
    return {size,
            {focal, 0, size.width / 2.0, 0, focal, size.height / 2.0, 0, 0, 1},
            {cosine, 0, -sine, 0, -1, 0, -sine, 0, -cosine},
            {0, 0.9, 3},
            {}};
}

inline Bytes resting_pose(int16_t heading = 0)
{
    Pose pose{{ActorPose::rest(human_skeleton())}};
    pose.actors[0].joints[0].angles[0] = heading;
    return pose.to_side_data();
}

inline Rig ring_of_atlases(int views, Size size)
{
    Rig rig;
    rig.content = DM_CONTENT_ATLAS;
    for (int view = 0; view < views; ++view)
        rig.views.push_back({concat("cam", view), {0, 0, size.width, size.height}, ring_camera(6.2832 * view / views)});
    rig.lay_out_grid();
    return rig;
}

} // namespace dm::test
