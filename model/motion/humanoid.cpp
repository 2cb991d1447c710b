#include "model/motion/humanoid.h"

#include "model/text_file.h"

namespace dm {
namespace {

using Chain = std::vector<int>;

bool name_has(const RestJoint& joint, std::initializer_list<std::string_view> words)
{
    const std::string name = lower_case(joint.name);
    return std::ranges::any_of(words, [&](std::string_view word) { return name.find(word) != std::string::npos; });
}

/// Looks for a person who stands upright in the given axes.
class HumanoidSearch {
public:
    HumanoidSearch(const RestPose& rest, const Eigen::Matrix3d& axes) : rest_(rest)
    {
        found_.axes = axes;
        found_.joints.fill(-1);
    }

    std::optional<Humanoid> run()
    {
        if (!find_legs() || !find_arms())
            return std::nullopt;
        find_spine_and_neck();
        return found_;
    }

    /// How far the feet reach forward of the ankles.
    [[nodiscard]] double toe_reach() const { return toe_reach_; }

private:
    [[nodiscard]] Eigen::Vector3d at(int joint) const
    {
        return found_.axes.transpose() * (rest_[joint].position - rest_[0].position);
    }

    [[nodiscard]] bool descends(int joint, int ancestor) const
    {
        while (joint > ancestor)
            joint = rest_[joint].parent;
        return joint == ancestor;
    }

    [[nodiscard]] int common_ancestor(int a, int b) const
    {
        while (a != b)
            (a > b ? a : b) = rest_[std::max(a, b)].parent;
        return a;
    }

    /// The joints below `top`, down to `end`, without those that only spread a twist along a bone.
    [[nodiscard]] Chain chain(int top, int end) const
    {
        Chain joints;
        for (int joint = end; joint > top; joint = rest_[joint].parent)
            if (!name_has(rest_[joint], {"twist", "roll"}))
                joints.insert(joints.begin(), joint);
        return joints;
    }

    /// The allowed joint that lies furthest in a direction, or -1. Of a limb that bends back, its end.
    template <class Allowed>
    [[nodiscard]] int furthest(const Eigen::Vector3d& direction, Allowed allowed) const
    {
        int best = -1;
        for (int joint = 0; joint < std::ssize(rest_); ++joint)
            if (allowed(joint) && (best < 0 || at(joint).dot(direction) > at(best).dot(direction)))
                best = joint;
        for (int joint = best + 1; best >= 0 && joint < std::ssize(rest_); ++joint)
            best = rest_[joint].parent == best ? joint : best;
        return best;
    }

    /// Sets a limb's three joints. Its middle is the joint named so, or else that between the longest bones.
    bool assign_limb(const Chain& limb, int first_role, std::initializer_list<std::string_view> middle_names)
    {
        size_t middle = 0;
        double best = 0;
        for (size_t index = 1; index + 1 < limb.size() && !rest_[limb[index + 1]].is_tip; ++index) {
            const double product =
                (at(limb[index]) - at(limb[index - 1])).norm() * (at(limb[index + 1]) - at(limb[index])).norm();
            const double score = product * (name_has(rest_[limb[index]], middle_names) ? 3 : 1);
            if (score > best) {
                best = score;
                middle = index;
            }
        }
        if (middle == 0)
            return false;
        std::copy_n(&limb[middle - 1], 3, &found_.joints[first_role]);
        if (middle > 1 && (first_role == joint_left_shoulder || first_role == joint_right_shoulder))
            found_.joints[first_role - 1] = limb[middle - 2];
        return true;
    }

    /// Whether a joint and its twin lie side by side, the left one on the left.
    [[nodiscard]] bool side_by_side(int left_role) const
    {
        const Eigen::Vector3d across = at(found_.joints[left_role]) - at(found_.joints[left_role + human_side_step]);
        return across.x() > 0.8 * across.norm();
    }

    bool find_legs()
    {
        const int left = furthest({0.2, -1, 0}, [&](int joint) { return at(joint).x() > 0; });
        const int right = furthest({-0.2, -1, 0}, [&](int joint) { return at(joint).x() < 0; });
        if (left < 0 || right < 0)
            return false;
        const int pelvis = found_.joints[joint_pelvis] = common_ancestor(left, right);
        if (!assign_limb(chain(pelvis, left), joint_left_hip, {"knee", "shin", "calf"}) ||
            !assign_limb(chain(pelvis, right), joint_right_hip, {"knee", "shin", "calf"}))
            return false;
        const Eigen::Vector3d ankle = at(found_.joints[joint_left_ankle]);
        const Eigen::Vector3d leg = at(found_.joints[joint_left_hip]) - ankle;
        toe_reach_ = (at(left).z() - ankle.z()) / leg.norm();
        return side_by_side(joint_left_hip) && leg.y() > 0.7 * leg.norm();
    }

    bool find_arms()
    {
        const auto not_leg = [&](int joint) {
            return !descends(joint, found_.joints[joint_left_hip]) &&
                   !descends(joint, found_.joints[joint_right_hip]) &&
                   !descends(found_.joints[joint_left_hip], joint) && !descends(found_.joints[joint_right_hip], joint);
        };
        const int left = furthest({1, 0, 0}, not_leg);
        const int right = furthest({-1, 0, 0}, not_leg);
        if (left < 0 || right < 0)
            return false;
        const int top = common_ancestor(left, right);
        if (!assign_limb(chain(top, left), joint_left_shoulder, {"elbow", "forearm", "lowerarm"}) ||
            !assign_limb(chain(top, right), joint_right_shoulder, {"elbow", "forearm", "lowerarm"}))
            return false;
        // 3ds Max's bipeds hang the arms from the neck.
        found_.joints[joint_chest] = top > 0 && name_has(rest_[top], {"neck"}) ? rest_[top].parent : top;
        return side_by_side(joint_left_shoulder) && !descends(found_.joints[joint_pelvis], top) &&
               at(found_.joints[joint_left_shoulder]).y() > at(found_.joints[joint_left_hip]).y();
    }

    void find_spine_and_neck()
    {
        const int chest = found_.joints[joint_chest];
        const Chain back = chain(common_ancestor(found_.joints[joint_pelvis], chest), chest);
        if (back.size() > 1)
            found_.joints[joint_spine] = back[(back.size() - 1) / 2];

        const auto on_arm = [&](int joint, int shoulder) {
            return descends(joint, found_.joints[found_.joints[shoulder - 1] < 0 ? shoulder : shoulder - 1]);
        };
        const int crown = furthest({0, 1, 0}, [&](int joint) {
            return joint != chest && descends(joint, chest) && !on_arm(joint, joint_left_shoulder) &&
                   !on_arm(joint, joint_right_shoulder);
        });
        const Chain neck = chain(chest, crown);
        const auto head = std::ranges::find_if(neck, [&](int joint) { return name_has(rest_[joint], {"head"}); });
        if (!neck.empty())
            found_.joints[joint_neck] = head == neck.end() ? neck.front() : *head;
    }

    const RestPose& rest_;
    Humanoid found_;
    double toe_reach_ = 0;
};

} // namespace

int Humanoid::role_of(const RestPose& rest, int joint) const
{
    for (; joint >= 0; joint = rest[joint].parent)
        if (const auto* role = std::ranges::find(joints, joint); role != joints.end())
            return static_cast<int>(role - joints.begin());
    return joint_pelvis;
}

std::optional<Humanoid> find_humanoid(const RestPose& rest)
{
    using Eigen::Vector3d;
    const std::array<Vector3d, 6> ups{Vector3d::UnitY(),  Vector3d::UnitZ(), -Vector3d::UnitY(),
                                      -Vector3d::UnitZ(), Vector3d::UnitX(), -Vector3d::UnitX()};
    for (const Vector3d& up : ups)
        for (int axis = 0; axis < 3; ++axis) {
            if (up[axis] != 0)
                continue;
            Eigen::Matrix3d axes;
            axes << Vector3d::Unit(axis), up, Vector3d::Unit(axis).cross(up);
            HumanoidSearch search(rest, axes);
            std::optional<Humanoid> found = search.run();
            if (found && search.toe_reach() < -0.03)
                return HumanoidSearch(rest, axes * Vector3d(-1, 1, -1).asDiagonal()).run();
            if (found)
                return found;
        }
    return std::nullopt;
}

} // namespace dm
