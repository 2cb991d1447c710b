#pragma once

#include "model/body/human.h"
#include "model/motion/motion.h"

#include <optional>

namespace dm {

/// How any human skeleton corresponds to the built-in one.
struct Humanoid {
    /// For each HumanJoint, the joint that does its job. The spine, neck and collars are -1 if there is none.
    std::array<int, human_joint_count> joints{};
    /// The columns are the body's left, up and forward at rest.
    Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();

    /// The HumanJoint that a joint is, or else hangs from.
    [[nodiscard]] int role_of(const RestPose& rest, int joint) const;
};

/// Finds legs, arms and head by where they are at rest, upright along any axis. Names only settle close calls.
/// None if the skeleton is not a person's. For a mesh, pass rest_pose_of(mesh.joints).
std::optional<Humanoid> find_humanoid(const RestPose& rest);

} // namespace dm
