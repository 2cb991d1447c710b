#include "model/motion/motion.h"

#include "model/body/rotation.h"
#include "model/body/skin.h"

namespace dm {

Posture Motion::sample(const Track& track, double time) const
{
    // Wide enough for timestamps that a container rounded to a millisecond.
    const double snap = std::min(0.0006 / frame_time, 0.1);
    const double position = std::clamp(time, 0.0, last_time()) / frame_time;
    const Posture& nearest = track.frames[std::lround(position)];
    if (std::abs(position - std::round(position)) <= snap)
        return nearest;
    const Posture& before = track.frames[static_cast<size_t>(position)];
    const Posture& after = track.frames[static_cast<size_t>(position) + 1];
    if (before.scale == 0 || after.scale == 0)
        return nearest;
    const double share = position - std::floor(position);
    Posture posture{before.joints, std::lerp(before.scale, after.scale, share), {}};
    for (size_t index = 0; index < posture.joints.size(); ++index) {
        Placement& joint = posture.joints[index];
        joint.rotation = joint.rotation.slerp(share, after.joints[index].rotation);
        joint.position += share * (after.joints[index].position - joint.position);
    }
    return posture;
}

RestPose rest_pose_of(const Skeleton& skeleton)
{
    RestPose rest;
    for (const Joint& joint : skeleton)
        rest.push_back({joint.name, joint.parent, point_to_vector(joint.position)});
    return rest;
}

Posture posture_of(const Skeleton& skeleton, const ActorPose& pose)
{
    Posture posture{{}, static_cast<double>(pose.scale) / DM_SCALE_ONE, {}};
    for (const JointFrame& frame : pose_joints(skeleton, pose))
        posture.joints.push_back(
            {Eigen::Quaterniond(rotation_to_matrix(frame.rotation)), point_to_vector(frame.position)});
    return posture;
}

} // namespace dm
