#pragma once

#include "model/motion/humanoid.h"

namespace dm {

enum class Staging {
    captured,   ///< keeps the motion's world; if its unit is evident, the actor is scaled to the performer's size
    upright,    ///< turns the world so that y is up, and scales the motion to the actor's size
    same_world, ///< both skeletons are in metres in one world, and keep their sizes
};

/// Moves one skeleton as another moves. Joints are paired by name if the skeletons are alike, else as people's.
class Retargeter {
public:
    /// Throws if they have nothing in common. `source_name` names the motion in the message.
    Retargeter(const RestPose& source, const Skeleton& target, Staging staging, std::string_view source_name);

    /// The posture's scale must not be 0.
    [[nodiscard]] ActorPose operator()(const Posture& posture, uint32_t id) const;

private:
    /// A target joint's world rotation: that of a source joint after `alignment`, or else a blend of two target joints.
    struct Rule {
        int source = -1;
        Eigen::Quaterniond alignment = Eigen::Quaterniond::Identity();
        int from = 0;
        int to = 0;
        double share = 0;
        int aim = -1; ///< in one world: a later joint to point at its partner
    };

    bool pair_by_name(const RestPose& source);
    void pair_by_role(const RestPose& source, const Humanoid& from, const Humanoid& to, Staging staging);
    void fill_between(const Humanoid& to);
    void set_angles(const std::vector<Eigen::Quaterniond>& rotations, ActorPose& pose) const;
    void aim_bones(const Posture& posture, std::vector<Eigen::Quaterniond> rotations, ActorPose& pose) const;

    Skeleton target_;
    RestPose target_rest_;
    std::vector<Rule> rules_;
    /// The midpoints of these joints are kept together.
    std::array<int, 2> source_anchors_{}, target_anchors_{};
    Eigen::Quaterniond world_ = Eigen::Quaterniond::Identity();
    double unit_ = 1;
    double scale_ = 1;
    bool same_joints_ = false;
};

/// A joint's name as one word, which is how BVH holds it.
std::string joint_word(std::string name);

} // namespace dm
