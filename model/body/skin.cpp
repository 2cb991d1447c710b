#include "model/body/skin.h"

#include <algorithm>
#include <cmath>

namespace dm {
namespace {

/// A joint's rotation times the actor's scale, with 22 fraction bits, and where it takes the joint.
class JointTransform {
public:
    JointTransform(const JointFrame& frame, const Point& rest, int32_t scale) : from_(rest), to_(frame.position)
    {
        for (size_t index = 0; index < matrix_.size(); ++index)
            matrix_[index] = round_shift(int64_t{frame.rotation[index]} * scale, 24);
    }

    Point operator()(const Point& point) const
    {
        Point moved{};
        for (int row = 0; row < 3; ++row) {
            int64_t sum = 0;
            for (int column = 0; column < 3; ++column)
                sum += matrix_[row * 3 + column] * (point[column] - from_[column]);
            moved[row] = static_cast<int32_t>(saturate(to_[row] + round_shift(sum, 22), max_coordinate));
        }
        return moved;
    }

private:
    std::array<int64_t, 9> matrix_{};
    Point from_, to_;
};

Point skin_vertex(const Vertex& vertex, const std::vector<JointTransform>& transforms)
{
    std::array<int64_t, 3> sum{};
    for (int slot = 0; slot < DM_INFLUENCES; ++slot) {
        if (vertex.weights[slot] == 0)
            continue;
        const Point moved = transforms[vertex.joints[slot]](vertex.position);
        for (int axis = 0; axis < 3; ++axis)
            sum[axis] += int64_t{moved[axis]} * vertex.weights[slot];
    }
    return {static_cast<int32_t>(round_shift(sum[0], 8)), static_cast<int32_t>(round_shift(sum[1], 8)),
            static_cast<int32_t>(round_shift(sum[2], 8))};
}

} // namespace

std::vector<JointFrame> pose_joints(const Skeleton& skeleton, const ActorPose& pose)
{
    if (pose.joints.size() != skeleton.size())
        fail_data("the pose of actor ", pose.id, " has ", pose.joints.size(), " joints, but its model has ",
                  skeleton.size());
    std::vector<JointFrame> frames(skeleton.size());
    for (size_t index = 0; index < skeleton.size(); ++index) {
        const Rotation local = fixed_rotation(pose.joints[index].angles);
        if (const int parent = skeleton[index].parent; parent < 0)
            frames[index] = {local, pose.translation};
        else
            frames[index] = {
                multiply(frames[parent].rotation, local),
                JointTransform(frames[parent], skeleton[parent].position, pose.scale)(skeleton[index].position)};
    }
    return frames;
}

void Surface::clear()
{
    actors.clear();
    vertices.clear();
    triangles.clear();
}

void Surface::add(std::shared_ptr<const Mesh> mesh, const ActorPose& pose)
{
    const std::vector<JointFrame> frames = pose_joints(mesh->joints, pose);
    std::vector<JointTransform> transforms;
    transforms.reserve(frames.size());
    for (size_t index = 0; index < frames.size(); ++index)
        transforms.emplace_back(frames[index], mesh->joints[index].position, pose.scale);

    const auto first_vertex = static_cast<uint32_t>(vertices.size());
    const auto first_triangle = static_cast<uint32_t>(triangles.size());
    for (const Vertex& vertex : mesh->vertices)
        vertices.push_back(skin_vertex(vertex, transforms));
    for (const Triangle& corners : mesh->triangles)
        triangles.push_back({corners[0] + first_vertex, corners[1] + first_vertex, corners[2] + first_vertex});
    actors.push_back({pose.id, std::move(mesh), first_vertex, first_triangle});
}

void Surface::assign(const ModelCache& models, const Pose& pose)
{
    clear();
    for (const ActorPose& actor : pose.actors)
        add(models.mesh(actor.id), actor);
}

const Surface::Actor& Surface::actor_of(uint32_t triangle) const
{
    return *(std::ranges::upper_bound(actors, triangle, {}, &Actor::first_triangle) - 1);
}

int Surface::part(uint32_t triangle) const
{
    const Actor& actor = actor_of(triangle);
    return actor.mesh->part(triangle - actor.first_triangle);
}

std::vector<std::array<float, 3>> Surface::normals() const
{
    std::vector<std::array<float, 3>> sums(vertices.size());
    for (const Triangle& corners : triangles) {
        const auto edge = [&](int corner, int axis) {
            return static_cast<float>(vertices[corners[corner]][axis % 3] - vertices[corners[0]][axis % 3]);
        };
        for (int axis = 0; axis < 3; ++axis) {
            const float area = edge(1, axis + 1) * edge(2, axis + 2) - edge(1, axis + 2) * edge(2, axis + 1);
            for (const uint32_t corner : corners)
                sums[corner][axis] += area;
        }
    }
    for (std::array<float, 3>& sum : sums)
        if (const float length = std::hypot(sum[0], sum[1], sum[2]); length > 0)
            sum = {sum[0] / length, sum[1] / length, sum[2] / length};
    return sums;
}

} // namespace dm
