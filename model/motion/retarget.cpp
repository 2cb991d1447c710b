#include "model/motion/retarget.h"

#include "model/body/rotation.h"
#include "model/body/skin.h"

namespace dm {
namespace {

Eigen::Vector3d role_bone(const RestPose& rest, const Humanoid& body, int role)
{
    return rest[body.joints[role + 1]].position - rest[body.joints[role]].position;
}

double leg_length(const RestPose& rest, const Humanoid& body)
{
    return role_bone(rest, body, joint_left_hip).norm() + role_bone(rest, body, joint_left_knee).norm();
}

/// BVH states no unit. Metres per unit, if one of the metric ones makes this a person's leg.
std::optional<double> evident_unit(double leg)
{
    for (const double unit : {1.0, 0.01, 0.001})
        if (leg * unit > 0.4 && leg * unit < 1.2)
            return unit;
    return std::nullopt;
}

/// The smallest rotation that points one vector along another.
Eigen::Quaterniond swing_between(const Eigen::Vector3d& from, const Eigen::Vector3d& to)
{
    const Eigen::Vector3d axis = from.cross(to);
    return Eigen::Quaterniond(Eigen::AngleAxisd(std::atan2(axis.norm(), from.dot(to)),
                                                axis.norm() > 1e-12 ? axis.normalized() : from.unitOrthogonal()));
}

bool starts_limb_bone(int role)
{
    const int left = role >= joint_right_collar ? role - human_side_step : role;
    return left == joint_left_shoulder || left == joint_left_elbow || left == joint_left_hip || left == joint_left_knee;
}

} // namespace

std::string joint_word(std::string name)
{
    std::ranges::replace_if(
        name, [](unsigned char letter) { return letter <= ' ' || letter == '{' || letter == '}'; }, '_');
    return name.empty() ? "_" : name;
}

Retargeter::Retargeter(const RestPose& source, const Skeleton& target, Staging staging, std::string_view source_name)
    : target_(target), target_rest_(rest_pose_of(target)), rules_(target.size())
{
    if (pair_by_name(source))
        return;
    const std::optional<Humanoid> from = find_humanoid(source);
    const std::optional<Humanoid> to = find_humanoid(target_rest_);
    if (!from || !to)
        fail_data(source_name, " does not fit the model's skeleton: their joints differ, and ",
                  !from                ? "the motion's skeleton is not a person's, with two arms and two legs"
                  : target.size() == 1 ? "the model has no skin, so it can only move as one rigid joint"
                                       : "the model's skeleton is not a person's, with two arms and two legs");
    pair_by_role(source, *from, *to, staging);
}

bool Retargeter::pair_by_name(const RestPose& source)
{
    std::vector<int> moving;
    for (int index = 0; index < std::ssize(source); ++index)
        if (!source[index].is_tip)
            moving.push_back(index);
    std::vector<int> pairs;
    double source_length = 0;
    double target_length = 0;
    double agreement = 0;
    same_joints_ = moving.size() == target_.size();
    for (size_t index = 0; index < target_.size(); ++index) {
        const std::string word = joint_word(target_[index].name);
        const auto matches = [&](int joint) { return joint_word(source[joint].name) == word; };
        const bool in_place = index < moving.size() && (matches(moving[index]) || (same_joints_ && moving.size() == 1));
        const auto found =
            in_place ? moving.begin() + static_cast<ptrdiff_t>(index) : std::ranges::find_if(moving, matches);
        if (found == moving.end())
            return same_joints_ = false;
        pairs.push_back(*found);
        if (const int parent = target_[index].parent; parent >= 0) {
            const Eigen::Vector3d theirs = source[*found].position - source[pairs[parent]].position;
            const Eigen::Vector3d ours = target_rest_[index].position - target_rest_[parent].position;
            source_length += theirs.norm();
            target_length += ours.norm();
            agreement += theirs.normalized().dot(ours);
            same_joints_ = same_joints_ && source[*found].parent == pairs[parent];
        }
    }
    // The same names in another rest pose, such as with the arms lowered, need the bones aligned.
    if (agreement < 0.98 * target_length)
        return same_joints_ = false;
    if (source_length > 5 * target_length || 5 * source_length < target_length)
        unit_ = target_length / source_length;
    for (size_t index = 0; index < pairs.size(); ++index)
        rules_[index].source = pairs[index];
    source_anchors_ = {pairs[0], pairs[0]};
    return true;
}

void Retargeter::pair_by_role(const RestPose& source, const Humanoid& from, const Humanoid& to, Staging staging)
{
    const Skeleton roles = human_skeleton();
    std::array<Eigen::Quaterniond, human_joint_count> alignments;
    for (int role = 0; role < human_joint_count; ++role) {
        Eigen::Quaterniond& alignment = alignments[role];
        alignment =
            role == joint_pelvis ? Eigen::Quaterniond(from.axes * to.axes.transpose()) : alignments[roles[role].parent];
        if (starts_limb_bone(role))
            alignment =
                swing_between(alignment * role_bone(target_rest_, to, role), role_bone(source, from, role)) * alignment;
        if (to.joints[role] >= 0 && from.joints[role] >= 0)
            rules_[to.joints[role]] = {from.joints[role], alignment};
    }
    fill_between(to);
    for (int role = joint_left_collar; staging == Staging::same_world && role < human_joint_count; ++role)
        if (to.joints[role] >= 0 && (starts_limb_bone(role) || role == joint_left_collar || role == joint_right_collar))
            rules_[to.joints[role]].aim = to.joints[role + 1];
    source_anchors_ = {from.joints[joint_left_hip], from.joints[joint_right_hip]};
    target_anchors_ = {to.joints[joint_left_hip], to.joints[joint_right_hip]};

    const double size_ratio = leg_length(target_rest_, to) / leg_length(source, from);
    unit_ = staging == Staging::same_world ? 1 : size_ratio;
    if (staging == Staging::upright)
        world_ = Eigen::Quaterniond(from.axes.transpose());
    if (const auto unit = evident_unit(leg_length(source, from)); unit && staging == Staging::captured) {
        unit_ = *unit;
        scale_ = *unit / size_ratio;
    }
}

/// Joints with no partner follow their parent, but those of the back and neck share the bend out.
void Retargeter::fill_between(const Humanoid& to)
{
    for (size_t index = 0; index < rules_.size(); ++index)
        rules_[index].from = rules_[index].to = index == 0 ? to.joints[joint_pelvis] : target_[index].parent;
    for (const int role : {joint_spine, joint_chest, joint_neck}) {
        const int end = to.joints[role];
        if (end < 0 || rules_[end].source < 0)
            continue;
        int steps = 2;
        for (int joint = target_[end].parent; joint > 0 && rules_[joint].source < 0; joint = target_[joint].parent) {
            rules_[joint].to = end;
            rules_[joint].share = 1.0 / steps++;
        }
    }
}

void Retargeter::set_angles(const std::vector<Eigen::Quaterniond>& rotations, ActorPose& pose) const
{
    for (size_t index = 0; index < rotations.size(); ++index) {
        const Eigen::Quaterniond local =
            index == 0 ? rotations[0] : rotations[target_[index].parent].conjugate() * rotations[index];
        pose.joints[index].angles = matrix_to_angles(local.normalized().toRotationMatrix());
    }
}

/// Two backs never bend alike, so limbs that only copied directions would lie beside their partners.
void Retargeter::aim_bones(const Posture& posture, std::vector<Eigen::Quaterniond> rotations, ActorPose& pose) const
{
    const auto bone = [&](size_t from, size_t to) -> Eigen::Vector3d {
        return posture.scale * (rotations[from] * (target_rest_[to].position - target_rest_[from].position));
    };
    std::vector<Eigen::Vector3d> positions(rules_.size(), point_to_vector(pose.translation));
    for (size_t index = 1; index < rules_.size(); ++index) {
        const int parent = target_[index].parent;
        positions[index] = positions[parent] + bone(parent, index);
        if (const int aim = rules_[index].aim; aim >= 0)
            rotations[index] =
                swing_between(bone(index, aim), posture.joints[rules_[aim].source].position - positions[index]) *
                rotations[index];
    }
    set_angles(rotations, pose);
}

ActorPose Retargeter::operator()(const Posture& posture, uint32_t id) const
{
    std::vector<Eigen::Quaterniond> rotations(rules_.size());
    for (size_t index = 0; index < rules_.size(); ++index)
        if (const Rule& rule = rules_[index]; rule.source >= 0)
            rotations[index] = world_ * posture.joints[rule.source].rotation * rule.alignment;

    for (size_t index = 0; index < rules_.size(); ++index)
        if (const Rule& rule = rules_[index]; rule.source < 0)
            rotations[index] = rotations[rule.from].slerp(rule.share, rotations[rule.to]);

    ActorPose pose = ActorPose::rest(target_, id);
    set_angles(rotations, pose);
    for (size_t index = 0; same_joints_ && !posture.angles.empty() && index < rules_.size(); ++index)
        pose.joints[index].angles = posture.angles[rules_[index].source];
    pose.scale = static_cast<int32_t>(to_fixed(scale_ * posture.scale, 16, INT32_MAX));
    pose.translation = {};
    Pose{{pose}}.validate();

    const std::vector<JointFrame> frames = pose_joints(target_, pose);
    Eigen::Vector3d shift = Eigen::Vector3d::Zero();
    for (int side = 0; side < 2; ++side)
        shift += unit_ * (world_ * posture.joints[source_anchors_[side]].position) -
                 point_to_vector(frames[target_anchors_[side]].position);
    pose.translation = vector_to_point(shift / 2);
    if (std::ranges::any_of(rules_, [](const Rule& rule) { return rule.aim >= 0; }))
        aim_bones(posture, std::move(rotations), pose);
    return pose;
}

} // namespace dm
