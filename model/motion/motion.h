// Motion as files hold it: on a skeleton of its own, in its own unit and axes.
#pragma once

#include "model/body/pose.h"

#include <Eigen/Geometry>

namespace dm {

/// As in Joint, every joint has the world's axes at rest.
struct RestJoint {
    std::string name;
    int parent = -1;
    Eigen::Vector3d position = Eigen::Vector3d::Zero();
    bool is_tip = false; ///< it only marks where a bone ends
};

using RestPose = std::vector<RestJoint>;

struct Placement {
    Eigen::Quaterniond rotation = Eigen::Quaterniond::Identity();
    Eigen::Vector3d position = Eigen::Vector3d::Zero();
};

/// A skeleton at one instant.
struct Posture {
    std::vector<Placement> joints; ///< in the world
    double scale = 1;              ///< 0 while the actor is away
    std::vector<Angles> angles;    ///< the file's own numbers, if they are heading, pitch and roll
};

/// One actor's motion.
struct Track {
    uint32_t id = 0;
    RestPose rest;
    std::vector<Posture> frames;
};

struct Motion {
    std::string file;
    double frame_time = 0;
    std::vector<Track> tracks; ///< at least one, all with the same number of frames

    /// The time of the last frame.
    [[nodiscard]] double last_time() const { return static_cast<double>(tracks[0].frames.size() - 1) * frame_time; }
    /// Interpolates between frames, and holds the first and the last.
    [[nodiscard]] Posture sample(const Track& track, double time) const;
};

RestPose rest_pose_of(const Skeleton& skeleton);
Posture posture_of(const Skeleton& skeleton, const ActorPose& pose);

} // namespace dm
