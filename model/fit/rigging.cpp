#include "model/fit/rigging.h"

#include "model/body/rotation.h"
#include "model/body/skin.h"
#include "model/fit/anatomy.h"
#include "model/fit/figure.h"
#include "model/motion/humanoid.h"

#include <numeric>

namespace dm::fit {
namespace {

constexpr std::array limb_roots{joint_left_hip, joint_right_hip, joint_left_shoulder, joint_right_shoulder};

// Far finer than any fit, and coarse enough to save the codecs a third of a pose's bytes.
constexpr int angle_step = 32;
constexpr int length_step = 32;

int rounded_to(double value, int step)
{
    return static_cast<int>(std::lround(value / step)) * step;
}

/// The joints, other than the first, that move the most skin.
std::vector<int> weightiest_joints(const Mesh& mesh, std::span<const Site> sites)
{
    std::vector<float> loads(mesh.joints.size());
    for (const Site& site : sites) {
        const Vertex& vertex = mesh.vertices[site.corners[0]];
        for (int slot = 0; slot < DM_INFLUENCES; ++slot)
            loads[vertex.joints[slot]] += static_cast<float>(vertex.weights[slot]) / DM_WEIGHT_ONE;
    }
    std::vector<int> joints(mesh.joints.size() - 1);
    std::iota(joints.begin(), joints.end(), 1);
    std::erase_if(joints, [&](int joint) { return loads[joint] < 8; });
    std::ranges::stable_sort(joints, std::greater{}, [&](int joint) { return loads[joint]; });
    joints.resize(std::min<size_t>(joints.size(), max_bones - 1));
    return joints;
}

Capsule capsule_around(const Cloud& skin)
{
    if (skin.size() < 3)
        return {};
    const Spread spread = spread_of(skin);
    const Vec3 axis = spread.axes.col(2);
    const float radius = spread.deviations.head<2>().norm();
    const float half = std::max(0.0F, std::sqrt(3.0F) * spread.deviations[2] - 0.6F * radius);
    return {spread.center - half * axis, spread.center + half * axis, radius};
}

/// Sets all that follows from the skin.
void measure_skin(Puppet& puppet)
{
    const auto count = static_cast<float>(puppet.fine.samples.size());
    std::vector<Cloud> parts(puppet.bones.size());
    for (const Sample& sample : puppet.fine.samples)
        parts[sample.bones[0]].push_back({sample.local[0]});
    for (size_t bone = 0; bone < parts.size(); ++bone) {
        puppet.bones[bone].capsule = capsule_around(parts[bone]);
        puppet.bones[bone].share = static_cast<float>(parts[bone].size()) / count;
    }
    puppet.area = count * square(puppet.fine.spacing);

    const Armature armature(puppet, Stance());
    for (const Sample& sample : puppet.fine.samples) {
        const float height = armature.joints[sample.bones[0]].y() + sample.local[0].y();
        puppet.top = std::max(puppet.top, height);
        puppet.bottom = std::min(puppet.bottom, height);
    }
}

} // namespace

Rigging::Rigging(const std::shared_ptr<const Mesh>& mesh)
    : built_in_(!mesh), mesh_(mesh ? mesh : Body().build()), sites_(choose_sites(mesh_))
{
    choose_links();
    bone_of_joint_.assign(mesh_->joints.size(), 0);
    for (int joint = 1; joint < std::ssize(bone_of_joint_); ++joint) {
        const auto link = std::ranges::find(links_, joint, &Link::joint);
        bone_of_joint_[joint] = link != links_.end() ? static_cast<int>(link - links_.begin())
                                                     : bone_of_joint_[mesh_->joints[joint].parent];
    }
    straighten_limbs();
}

void Rigging::choose_links()
{
    const std::optional<Humanoid> humanoid = find_humanoid(rest_pose_of(mesh_->joints));
    const auto roles = humanoid.value_or(Humanoid{}).joints;
    const bool human = humanoid && std::ranges::all_of(limb_roots, [&](int root) {
                           return roles[root] > 0 && roles[root + 1] > roles[root] && roles[root + 2] > roles[root + 1];
                       });
    if (human) {
        const Mat3 upright = humanoid->axes.transpose().cast<float>();
        links_.push_back({roles[joint_pelvis], joint_pelvis, upright});
        for (int role = 1; role < human_joint_count; ++role)
            if (roles[role] > 0 && std::ranges::count(links_, roles[role], &Link::joint) == 0)
                links_.push_back({roles[role], role, upright});
    } else {
        links_.push_back({0, -1});
        for (const int joint : weightiest_joints(*mesh_, sites_.fine))
            links_.push_back({joint, -1});
    }
    std::ranges::sort(links_.begin() + 1, links_.end(), {}, &Link::joint);
}

int Rigging::bone_with(int role) const
{
    const auto link = std::ranges::find(links_, role, &Link::role);
    return link == links_.end() ? -1 : static_cast<int>(link - links_.begin());
}

int Rigging::parent_of(int bone) const
{
    return bone == 0 ? -1 : bone_of_joint_[mesh_->joints[links_[bone].joint].parent];
}

/// Joint limits count from a T, whatever pose the mesh rests in.
void Rigging::straighten_limbs()
{
    if (bone_with(joint_pelvis) < 0)
        return;
    for (const HumanJoint root : limb_roots) {
        const bool leg = root == joint_left_hip || root == joint_right_hip;
        const Vec3 straight = leg ? Vec3(0, -1, 0) : Vec3(root == joint_left_shoulder ? 1 : -1, 0, 0);
        Mat3 turn = links_[0].straightening;
        for (int role = root; role < root + 2; ++role) {
            Link& link = links_[bone_with(role)];
            const Vec3 along = metres_of(mesh_->joints[links_[bone_with(role + 1)].joint].position) -
                               metres_of(mesh_->joints[link.joint].position);
            link.straightening = turn = rotation_between(turn * along, straight) * turn;
        }
        if (!leg)
            links_[bone_with(root + 2)].straightening = turn;
    }
}

Vec3 Rigging::local(const Mesh& mesh, int bone, const Vec3& position) const
{
    return links_[bone].straightening * (position - metres_of(mesh.joints[links_[bone].joint].position));
}

Vec3 Rigging::offset_of(const Mesh& mesh, int bone) const
{
    return bone == 0 ? Vec3::Zero() : local(mesh, parent_of(bone), metres_of(mesh.joints[links_[bone].joint].position));
}

Skin Rigging::make_skin(const Mesh& mesh, std::span<const Site> sites, float spacing) const
{
    Skin skin{{}, {}, spacing};
    for (const Site& site : sites) {
        std::array<float, max_bones> weights{};
        for (int corner = 0; corner < 3; ++corner) {
            const Vertex& vertex = mesh.vertices[site.corners[corner]];
            for (int slot = 0; slot < DM_INFLUENCES; ++slot)
                weights[bone_of_joint_[vertex.joints[slot]]] +=
                    site.weights[corner] * static_cast<float>(vertex.weights[slot]);
        }
        Sample sample;
        std::array<float, 2> strongest{};
        for (int side = 0; side < 2; ++side) {
            const int bone = sample.bones[side] = static_cast<int>(std::ranges::max_element(weights) - weights.begin());
            strongest[side] = std::exchange(weights[bone], 0);
            sample.local[side] = local(mesh, bone, site.position(mesh));
            sample.normal[side] = links_[bone].straightening * site.normal(mesh);
        }
        sample.second_weight = strongest[1] / (strongest[0] + strongest[1]);
        skin.samples.push_back(sample);
    }
    return skin;
}

void Rigging::add_limbs(Puppet& puppet) const
{
    for (const HumanJoint root : limb_roots) {
        Limb limb{bone_with(root), bone_with(root + 1), 0, {}, {}};
        const int end = bone_with(root + 2);
        limb.bones = 1U << limb.upper | 1U << limb.lower | 1U << end;
        const bool arm = root == joint_left_shoulder || root == joint_right_shoulder;
        limb.far_part = {Vec3::Zero(), puppet.bones[end].offset * (arm ? 1.45F : 1.1F),
                         puppet.bones[limb.lower].capsule.radius};
        tabulate_reaches(puppet, limb);
        puppet.limbs.push_back(std::move(limb));
    }
    puppet.trunk_center = {0, 0.25F * puppet.top, 0};
    if (const int neck = bone_with(joint_neck); neck >= 0)
        puppet.head = 1U << neck;
}

Puppet Rigging::assemble(const Mesh& mesh) const
{
    Puppet puppet;
    for (int index = 0; index < std::ssize(links_); ++index) {
        Bone& bone = puppet.bones.emplace_back();
        bone.parent = parent_of(index);
        bone.offset = offset_of(mesh, index);
        const int role = links_[index].role;
        bone.freedom = role < 0 ? unknown_freedom() : freedom_of(static_cast<HumanJoint>(role));
    }
    puppet.coarse = make_skin(mesh, sites_.coarse, sites_.coarse_spacing);
    puppet.fine = make_skin(mesh, sites_.fine, sites_.fine_spacing);
    measure_skin(puppet);
    if (bone_with(joint_pelvis) >= 0)
        add_limbs(puppet);
    return puppet;
}

/// The body is linear in each of its factors, so one difference gives a slope.
void Rigging::add_shape_term(Puppet& puppet) const
{
    const int term = puppet.shape_terms++;
    const Mesh varied = human_mesh(body_of(Proportions::Unit(term), 0).shape);
    for (int bone = 0; bone < std::ssize(links_); ++bone)
        puppet.bones[bone].offset_slope.col(term) = offset_of(varied, bone) - puppet.bones[bone].offset;
    for (const auto& [skin, sites] : {std::pair{&puppet.coarse, &sites_.coarse}, {&puppet.fine, &sites_.fine}}) {
        skin->slopes.resize(sites->size(), {ShapeSlope::Zero(), ShapeSlope::Zero()});
        for (size_t index = 0; index < sites->size(); ++index)
            for (int side = 0; side < 2; ++side) {
                const Sample& sample = skin->samples[index];
                const Vec3 change =
                    local(varied, sample.bones[side], (*sites)[index].position(varied)) - sample.local[side];
                skin->slopes[index][side].col(term) = change.norm() < 1e-4F ? Vec3::Zero() : change;
            }
    }
}

Puppet Rigging::make_puppet() const
{
    static_assert(DM_SHAPE_COUNT <= max_shape_terms);
    Puppet puppet = assemble(*mesh_);
    while (built_in_ && puppet.shape_terms < DM_SHAPE_COUNT)
        add_shape_term(puppet);
    return puppet;
}

Puppet Rigging::make_puppet(const Body& body) const
{
    return assemble(*body.build());
}

Body Rigging::body_of(const Proportions& proportions, uint32_t id) const
{
    Body body{id, default_shape, built_in_ ? nullptr : mesh_};
    for (int term = 0; term < DM_SHAPE_COUNT; ++term)
        body.shape[term] = std::clamp(rounded_to(DM_SHAPE_ONE * (1 + shape_deviation(term) * proportions[term]), 16),
                                      min_shape, max_shape);
    return body;
}

void Rigging::write_pose(const Stance& stance, ActorPose& pose) const
{
    if (pose.joints.empty())
        pose = ActorPose::rest(mesh_->joints, pose.id);
    for (int bone = 0; bone < std::ssize(links_); ++bone) {
        const Mat3 turn = bone == 0 ? (stance.orientation * links_[0].straightening).eval()
                                    : (links_[parent_of(bone)].straightening.transpose() *
                                       rotation_of(stance.angles[bone]) * links_[bone].straightening)
                                          .eval();
        Angles& angles = pose.joints[bone == 0 ? 0 : links_[bone].joint].angles;
        angles = matrix_to_angles(turn.cast<double>(), angles);
        for (int16_t& angle : angles)
            angle = static_cast<int16_t>(rounded_to(angle, angle_step));
    }
    const Vec3 origin =
        stance.position + stance.scale * (stance.orientation * local(*mesh_, 0, metres_of(mesh_->joints[0].position)));
    pose.translation = vector_to_point(origin.cast<double>());
    for (int32_t& coordinate : pose.translation)
        coordinate = rounded_to(coordinate, length_step);
    pose.scale = std::clamp(rounded_to(stance.scale * DM_SCALE_ONE, length_step), 1, max_actor_scale);
}

Stance Rigging::read_pose(const ActorPose& pose) const
{
    const std::vector<JointFrame> frames = pose_joints(mesh_->joints, pose);
    const auto rotation = [&](int bone) -> Mat3 {
        return rotation_to_matrix(frames[links_[bone].joint].rotation).cast<float>() *
               links_[bone].straightening.transpose();
    };
    Stance stance;
    stance.position = metres_of(frames[links_[0].joint].position);
    stance.orientation = rotation(0);
    stance.scale = static_cast<float>(pose.scale) / DM_SCALE_ONE;
    for (int bone = 1; bone < std::ssize(links_); ++bone)
        stance.angles[bone] = rotation_vector_of(rotation(parent_of(bone)).transpose() * rotation(bone));
    return stance;
}

} // namespace dm::fit
