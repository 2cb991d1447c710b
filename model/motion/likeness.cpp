#include "model/motion/likeness.h"

#include "model/body/rotation.h"

#include <numeric>

namespace dm {
namespace {

/// One length for each DMShape; 0 where there is nothing to measure.
using Measurements = std::array<double, DM_SHAPE_COUNT>;

class Tailor {
public:
    Tailor(const Mesh& mesh, const Humanoid& humanoid)
        : mesh_(mesh), humanoid_(humanoid), roles_(vertex_roles(mesh, humanoid))
    {
    }

    [[nodiscard]] Measurements measure() const
    {
        Measurements sizes{};
        sizes[DM_SHAPE_TORSO_LENGTH] = joint(joint_left_shoulder).y() - joint(joint_left_hip).y() - 0.04;
        sizes[DM_SHAPE_SHOULDER_WIDTH] = (joint(joint_left_shoulder) - joint(joint_right_shoulder)).norm();
        sizes[DM_SHAPE_HIP_WIDTH] = (joint(joint_left_hip) - joint(joint_right_hip)).norm();
        for (const auto& [role, length, girth] :
             {std::array<int, 3>{joint_left_shoulder, DM_SHAPE_UPPER_ARM_LENGTH, DM_SHAPE_UPPER_ARM_GIRTH},
              {joint_left_elbow, DM_SHAPE_FOREARM_LENGTH, DM_SHAPE_FOREARM_GIRTH},
              {joint_left_hip, DM_SHAPE_THIGH_LENGTH, DM_SHAPE_THIGH_GIRTH},
              {joint_left_knee, DM_SHAPE_SHIN_LENGTH, DM_SHAPE_SHIN_GIRTH}}) {
            sizes[length] = (joint(role + 1) - joint(role)).norm();
            sizes[girth] = limb_radius(role);
        }
        sizes[DM_SHAPE_HEAD_GIRTH] = extent_of(joint_neck).x() + extent_of(joint_neck).z();
        sizes[DM_SHAPE_FOOT_LENGTH] = extent_of(joint_left_ankle).z();
        sizes[DM_SHAPE_HIP_GIRTH] = torso_extent(0.0, 0.25).x();
        sizes[DM_SHAPE_WAIST_GIRTH] = torso_extent(0.25, 0.5).x();
        sizes[DM_SHAPE_CHEST_GIRTH] = torso_extent(0.5, 0.75).x();
        if (const Eigen::Vector3d torso = torso_extent(0.25, 0.75); torso.x() > 0)
            sizes[DM_SHAPE_TORSO_DEPTH] = torso.z() / torso.x();
        return sizes;
    }

    /// From the shoulders to the crown.
    [[nodiscard]] double head_height() const
    {
        const Eigen::AlignedBox3d head = box([&](size_t index) { return roles_[index] == joint_neck; });
        return head.isEmpty() ? 0 : head.max().y() - joint(joint_left_shoulder).y();
    }

private:
    [[nodiscard]] Eigen::Vector3d upright(const Point& point) const
    {
        return humanoid_.axes.transpose() * point_to_vector(point);
    }
    [[nodiscard]] Eigen::Vector3d joint(int role) const
    {
        return upright(mesh_.joints[humanoid_.joints[role]].position);
    }
    [[nodiscard]] Eigen::Vector3d vertex(size_t index) const { return upright(mesh_.vertices[index].position); }

    template <class Chosen>
    [[nodiscard]] Eigen::AlignedBox3d box(Chosen chosen) const
    {
        Eigen::AlignedBox3d around;
        for (size_t index = 0; index < roles_.size(); ++index)
            if (chosen(index))
                around.extend(vertex(index));
        return around;
    }

    [[nodiscard]] Eigen::Vector3d extent_of(int role) const
    {
        return box([&](size_t index) { return roles_[index] == role; }).sizes().cwiseMax(0);
    }

    /// Between two heights, from 0 at the hips to 1 at the shoulders.
    [[nodiscard]] Eigen::Vector3d torso_extent(double low, double high) const
    {
        const double hips = joint(joint_left_hip).y();
        const double length = joint(joint_left_shoulder).y() - hips;
        return box([&](size_t index) {
                   const double height = (vertex(index).y() - hips) / length;
                   return roles_[index] <= joint_chest && height >= low && height <= high;
               })
            .sizes()
            .cwiseMax(0);
    }

    [[nodiscard]] double limb_radius(int role) const
    {
        const Eigen::Vector3d bone = joint(role + 1) - joint(role);
        std::vector<double> radii;
        for (size_t index = 0; index < roles_.size(); ++index) {
            const Eigen::Vector3d offset = vertex(index) - joint(role);
            if (const double along = offset.dot(bone) / bone.squaredNorm();
                roles_[index] == role && along > 0.25 && along < 0.8)
                radii.push_back((offset - along * bone).norm());
        }
        // Low in the order, because loose cloth hangs far from the bone on one side.
        std::ranges::sort(radii);
        return radii.empty() ? 0 : radii[radii.size() / 3];
    }

    const Mesh& mesh_;
    const Humanoid& humanoid_;
    std::vector<int> roles_;
};

} // namespace

std::vector<int> vertex_roles(const Mesh& mesh, const Humanoid& humanoid)
{
    const RestPose rest = rest_pose_of(mesh.joints);
    std::vector<int> roles;
    for (const Vertex& vertex : mesh.vertices)
        roles.push_back(
            humanoid.role_of(rest, vertex.joints[std::ranges::max_element(vertex.weights) - vertex.weights.begin()]));
    return roles;
}

BodyShape shape_like(const Mesh& mesh, const Humanoid& humanoid)
{
    const auto factor = [](double value) {
        return static_cast<int32_t>(std::clamp<double>(value * DM_SHAPE_ONE, min_shape, max_shape));
    };
    Humanoid itself;
    std::iota(itself.joints.begin(), itself.joints.end(), 0);
    const Tailor tailor(mesh, humanoid);
    const Measurements wanted = tailor.measure();
    const Measurements standard = Tailor(human_mesh(), itself).measure();

    BodyShape shape = default_shape;
    for (size_t index = 0; index < shape.size(); ++index)
        if (wanted[index] > 0)
            shape[index] = factor(wanted[index] / standard[index]);
    shape[DM_SHAPE_HAND_LENGTH] = shape[DM_SHAPE_FOREARM_LENGTH];
    if (const double height = tailor.head_height(); height > 0)
        shape[DM_SHAPE_HEAD_LENGTH] = factor(1 + (height - Tailor(human_mesh(shape), itself).head_height()) / 0.256);
    return shape;
}

} // namespace dm
