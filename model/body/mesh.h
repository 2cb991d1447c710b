#pragma once

#include "model/body/fixed.h"

#include <string>
#include <vector>

namespace dm {

inline constexpr int max_actors = 64;
inline constexpr int max_joints = 1024;
/// For one mesh, and for all the meshes of a model together.
inline constexpr int max_vertices = 1 << 19;
inline constexpr int max_triangles = 1 << 20;
/// A mesh at rest lies within 256 m of its origin.
inline constexpr int32_t max_mesh_coordinate = 1 << 24;

/// At rest every joint has the mesh's own axes. For people these are x to their left, y up and z forward.
struct Joint {
    std::string name;
    int parent = -1; ///< an earlier joint; -1 for joint 0 alone
    Point position{};

    bool operator==(const Joint&) const = default;
};

using Skeleton = std::vector<Joint>;

struct Vertex {
    Point position{};
    std::array<uint16_t, DM_INFLUENCES> joints{};
    std::array<uint16_t, DM_INFLUENCES> weights{DM_WEIGHT_ONE};

    bool operator==(const Vertex&) const = default;
};

/// Vertex numbers, counter-clockwise seen from outside.
using Triangle = std::array<uint32_t, 3>;

/// A skinned mesh at rest. A rigid object has one joint.
struct Mesh {
    Skeleton joints;
    std::vector<Vertex> vertices;
    std::vector<Triangle> triangles;
    /// True for the built-in body alone: no back face can be seen from outside, so none is drawn.
    bool closed = false;

    /// The body part of a triangle: the joint with the most weight on its corners.
    [[nodiscard]] int part(size_t triangle) const;
    /// Throws unless every count, index, position and weight is in range.
    void validate() const;

    bool operator==(const Mesh&) const = default;
};

/// Throws unless the name fits the side data.
void check_joint_name(const std::string& name);

} // namespace dm
