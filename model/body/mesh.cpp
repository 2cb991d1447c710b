#include "model/body/mesh.h"

#include "model/error.h"

#include <algorithm>
#include <numeric>

namespace dm {
namespace {

void check_mesh_count(size_t count, int limit, const char* what)
{
    if (count < 1 || count > static_cast<size_t>(limit))
        fail_data("the mesh has ", count, " ", what, ", expected 1 to ", limit);
}

void check_rest_position(const Point& position)
{
    for (const int32_t coordinate : position)
        if (coordinate < -max_mesh_coordinate || coordinate > max_mesh_coordinate)
            fail_data("the mesh reaches further than ", to_metres(max_mesh_coordinate), " m from its origin");
}

} // namespace

void check_joint_name(const std::string& name)
{
    if (name.size() >= DM_NAME_SIZE || name.find('\0') != std::string::npos)
        fail_data("the joint name '", name, "' must be text of at most ", DM_NAME_SIZE - 1, " bytes");
}

int Mesh::part(size_t triangle) const
{
    const auto weight_of = [&](int joint) {
        int sum = 0;
        for (const uint32_t corner : triangles[triangle])
            for (int slot = 0; slot < DM_INFLUENCES; ++slot)
                sum += vertices[corner].joints[slot] == joint ? vertices[corner].weights[slot] : 0;
        return sum;
    };
    std::pair<int, int> best{0, 0};
    for (const uint32_t corner : triangles[triangle])
        for (int slot = 0; slot < DM_INFLUENCES; ++slot)
            if (const int joint = vertices[corner].joints[slot]; vertices[corner].weights[slot] != 0)
                best = std::max(best, {weight_of(joint), joint});
    return best.second;
}

void Mesh::validate() const
{
    check_mesh_count(joints.size(), max_joints, "joints");
    check_mesh_count(vertices.size(), max_vertices, "vertices");
    check_mesh_count(triangles.size(), max_triangles, "triangles");
    for (int index = 0; index < std::ssize(joints); ++index) {
        const Joint& joint = joints[index];
        check_joint_name(joint.name);
        check_rest_position(joint.position);
        if (index == 0 ? joint.parent != -1 : joint.parent < 0 || joint.parent >= index)
            fail_data("joint ", joint.name, " has parent ", joint.parent,
                      ": a skeleton has one root, and parents first");
    }
    for (const Vertex& vertex : vertices) {
        check_rest_position(vertex.position);
        if (std::ranges::max(vertex.joints) >= joints.size())
            fail_data("a vertex of the mesh follows a joint that does not exist");
        if (std::accumulate(vertex.weights.begin(), vertex.weights.end(), 0) != DM_WEIGHT_ONE)
            fail_data("the weights of a vertex of the mesh do not add up to ", DM_WEIGHT_ONE);
    }
    for (const Triangle& triangle : triangles)
        if (std::ranges::max(triangle) >= vertices.size())
            fail_data("a triangle of the mesh has a corner that does not exist");
}

} // namespace dm
