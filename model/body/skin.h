// Linear blend skinning, in integers.
#pragma once

#include "model/body/model.h"
#include "model/body/pose.h"

namespace dm {

/// A posed joint in the world. It takes a rest position p to position + scale * rotation * (p - the joint at rest).
struct JointFrame {
    Rotation rotation{};
    Point position{};
};

/// Throws if the pose has another number of joints than the skeleton.
std::vector<JointFrame> pose_joints(const Skeleton& skeleton, const ActorPose& pose);

/// The posed meshes of all actors, in the world, numbered through.
struct Surface {
    struct Actor {
        uint32_t id = 0;
        std::shared_ptr<const Mesh> mesh;
        uint32_t first_vertex = 0;
        uint32_t first_triangle = 0;

        bool operator==(const Actor&) const = default;
    };

    std::vector<Actor> actors; ///< if these are equal in two surfaces, so are the triangles
    std::vector<Point> vertices;
    std::vector<Triangle> triangles;

    void clear();
    /// Skins one more actor.
    void add(std::shared_ptr<const Mesh> mesh, const ActorPose& pose);
    /// Replaces the surface by all the actors of a pose.
    void assign(const ModelCache& models, const Pose& pose);

    [[nodiscard]] const Actor& actor_of(uint32_t triangle) const;
    /// The joint, in its actor's skeleton, that a triangle mostly follows.
    [[nodiscard]] int part(uint32_t triangle) const;
    /// Unit outward normals of the vertices, in floating point: not for decoders.
    [[nodiscard]] std::vector<std::array<float, 3>> normals() const;
};

} // namespace dm
