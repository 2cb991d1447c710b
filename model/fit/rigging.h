#pragma once

#include "model/body/model.h"
#include "model/body/pose.h"
#include "model/fit/puppet.h"
#include "model/fit/sites.h"

namespace dm::fit {

/// Ties a model to its puppet: chooses the joints that the fitter moves, and translates poses both ways.
class Rigging {
public:
    /// Null is the built-in body.
    explicit Rigging(const std::shared_ptr<const Mesh>& mesh);

    [[nodiscard]] bool is_built_in() const { return built_in_; }
    /// The puppet to search with. The built-in body's has a variable shape.
    [[nodiscard]] Puppet make_puppet() const;
    /// The puppet of one body, whose shape is settled.
    [[nodiscard]] Puppet make_puppet(const Body& body) const;

    [[nodiscard]] Body body_of(const Proportions& proportions, uint32_t id) const;
    /// Sets `pose`, and keeps its angles near those that it had.
    void write_pose(const Stance& stance, ActorPose& pose) const;
    /// Throws if the pose is not for this skeleton.
    [[nodiscard]] Stance read_pose(const ActorPose& pose) const;
    [[nodiscard]] int bone_of(int joint) const { return bone_of_joint_[joint]; }

private:
    struct Link {
        int joint;
        int role;                              // a HumanJoint, or -1
        Mat3 straightening = Mat3::Identity(); // from the mesh's rest pose to the puppet's zero pose
    };

    void choose_links();
    void straighten_limbs();
    [[nodiscard]] int bone_with(int role) const;
    [[nodiscard]] int parent_of(int bone) const;
    [[nodiscard]] Vec3 local(const Mesh& mesh, int bone, const Vec3& position) const;
    [[nodiscard]] Vec3 offset_of(const Mesh& mesh, int bone) const;
    [[nodiscard]] Skin make_skin(const Mesh& mesh, std::span<const Site> sites, float spacing) const;
    [[nodiscard]] Puppet assemble(const Mesh& mesh) const;
    void add_limbs(Puppet& puppet) const;
    void add_shape_term(Puppet& puppet) const;

    bool built_in_;
    std::shared_ptr<const Mesh> mesh_;
    Sites sites_;
    std::vector<Link> links_; // one per bone
    std::vector<int> bone_of_joint_;
};

} // namespace dm::fit
