#include "model/fit/figure.h"

namespace dm::fit {
namespace {

constexpr float far_away = 1e6F;
constexpr float normal_reach = 0.005F; // square metres: opposed normals count as 10 cm of distance
constexpr size_t max_patch_groups = 8;

} // namespace

Mat3 rotation_of(const Vec3& rotation_vector)
{
    const float angle = rotation_vector.norm();
    return angle < 1e-7F ? Mat3::Identity() : Eigen::AngleAxisf(angle, rotation_vector / angle).toRotationMatrix();
}

Vec3 rotation_vector_of(const Mat3& rotation)
{
    const Eigen::AngleAxisf turn(rotation);
    return turn.angle() * turn.axis();
}

Mat3 rotation_between(const Vec3& from, const Vec3& to)
{
    const Vec3 axis = from.cross(to);
    const float angle = std::atan2(axis.norm(), from.dot(to));
    return rotation_of(angle * (angle > 3.14F ? from.unitOrthogonal() : axis.normalized()));
}

Stance relaxed_stance(const Puppet& puppet)
{
    Stance stance;
    for (size_t bone = 1; bone < puppet.bones.size(); ++bone)
        stance.angles[bone] = puppet.bones[bone].freedom.relaxed;
    return stance;
}

Stance extrapolate(const Puppet& puppet, const Stance& from, const Stance& to, float fraction)
{
    // More than this in one frame is a correction, not a movement.
    constexpr float fastest_turn = 0.5F;
    const auto continued = [&](const Vec3& turn) -> Vec3 { return (turn.norm() < fastest_turn ? fraction : 0) * turn; };
    Stance next = to;
    next.position += fraction * (to.position - from.position);
    next.orientation =
        rotation_of(continued(rotation_vector_of(to.orientation * from.orientation.transpose()))) * to.orientation;
    for (size_t bone = 1; bone < puppet.bones.size(); ++bone) {
        const Freedom& freedom = puppet.bones[bone].freedom;
        next.angles[bone] += continued(to.angles[bone] - from.angles[bone]);
        next.angles[bone] = next.angles[bone].cwiseMax(freedom.lower).cwiseMin(freedom.upper);
    }
    return next;
}

void Armature::pose(const Puppet& puppet, const Stance& stance)
{
    capsules.resize(puppet.bones.size());
    for (size_t index = 0; index < puppet.bones.size(); ++index) {
        const Bone& bone = puppet.bones[index];
        if (bone.parent < 0) {
            rotations[index] = stance.orientation;
            joints[index] = stance.position;
        } else {
            const Vec3 offset = bone.offset + bone.offset_slope.lazyProduct(stance.proportions);
            rotations[index] = rotations[bone.parent] * rotation_of(stance.angles[index]);
            joints[index] = joints[bone.parent] + rotations[bone.parent] * (stance.scale * offset);
        }
        const Mat3 scaled = stance.scale * rotations[index];
        capsules[index] = {joints[index] + scaled * bone.capsule.from, joints[index] + scaled * bone.capsule.to,
                           stance.scale * bone.capsule.radius};
    }
}

Figure::Figure(const Puppet& puppet, const Skin& skin)
    : puppet_(puppet), skin_(skin), positions_(skin.samples.size()), normals_(skin.samples.size()),
      patches_(skin.samples.size() / patch_size), bounds_((patches_.size() + patch_size - 1) / patch_size)
{
    for (const Sample& sample : skin.samples)
        locals_.push_back(sample.local);
    for (Bounds& bounds : bounds_) {
        bounds.center.fill(Lanes::Constant(far_away));
        bounds.radius.setZero();
    }
}

void Figure::reshape(const Proportions& proportions)
{
    proportions_ = proportions;
    for (size_t index = 0; index < skin_.slopes.size(); ++index)
        for (int side = 0; side < 2; ++side)
            locals_[index][side] =
                skin_.samples[index].local[side] + skin_.slopes[index][side].lazyProduct(proportions);
}

void Figure::pose(const Stance& stance, BoneSet absent)
{
    if (stance.proportions != proportions_)
        reshape(stance.proportions);
    scale_ = stance.scale;
    absent_ = absent;
    armature_.pose(puppet_, stance);
    for (int index = 0; index < size(); ++index) {
        const Sample& sample = skin_.samples[index];
        const auto carried = [&](int side) -> Vec3 {
            const int bone = sample.bones[side];
            return armature_.joints[bone] + armature_.rotations[bone] * (scale_ * locals_[index][side]);
        };
        positions_[index] = carried(0);
        normals_[index] = armature_.rotations[sample.bones[0]] * sample.normal[0];
        if (sample.second_weight > 0) {
            positions_[index] += sample.second_weight * (carried(1) - positions_[index]);
            const Vec3 second = armature_.rotations[sample.bones[1]] * sample.normal[1];
            normals_[index] = (normals_[index] + sample.second_weight * (second - normals_[index])).normalized();
        }
    }
    index_patches();
}

void Figure::index_patches()
{
    for (int index = 0; index < std::ssize(patches_); ++index) {
        Patch& patch = patches_[index];
        Bounds& bounds = bounds_[index / patch_size];
        Lanes spread = Lanes::Zero();
        for (int axis = 0; axis < 3; ++axis) {
            for (int lane = 0; lane < patch_size; ++lane) {
                patch.position[axis][lane] = positions_[index * patch_size + lane][axis];
                patch.normal[axis][lane] = normal_reach * normals_[index * patch_size + lane][axis];
            }
            const float center = bounds.center[axis][index % patch_size] = patch.position[axis].mean();
            spread += (patch.position[axis] - center).square();
        }
        bounds.radius[index % patch_size] = std::sqrt(spread.maxCoeff());
        for (int lane = 0; absent_ != 0 && lane < patch_size; ++lane)
            if (absent_ >> bone(index * patch_size + lane) & 1)
                patch.position[0][lane] = far_away;
    }
}

int Figure::nearest_sample(const CloudPoint& point) const
{
    const auto squared_distances = [&](const std::array<Lanes, 3>& to) -> Lanes {
        return (to[0] - point.position.x()).square() + (to[1] - point.position.y()).square() +
               (to[2] - point.position.z()).square();
    };
    std::array<Lanes, max_patch_groups> gaps;
    float least_gap = infinity;
    size_t first_group = 0;
    for (size_t group = 0; group < bounds_.size(); ++group) {
        gaps[group] = squared_distances(bounds_[group].center).sqrt() - bounds_[group].radius;
        if (const float gap = gaps[group].minCoeff(); gap < least_gap) {
            least_gap = gap;
            first_group = group;
        }
    }

    const float offset = normal_reach * point.normal.squaredNorm();
    float least = infinity;
    float reach = infinity;
    size_t best_patch = 0;
    Lanes best_costs = Lanes::Zero();
    const auto visit = [&](size_t index) {
        const Patch& patch = patches_[index];
        const Lanes costs = squared_distances(patch.position) - patch.normal[0] * point.normal.x() -
                            patch.normal[1] * point.normal.y() - patch.normal[2] * point.normal.z();
        if (const float cost = costs.minCoeff(); cost < least) {
            least = cost;
            reach = std::sqrt(std::max(0.0F, cost + offset));
            best_patch = index;
            best_costs = costs;
        }
    };
    const auto lane_of = [](const Lanes& values, float value) {
        return std::min<size_t>(std::find(values.data(), values.data() + patch_size, value) - values.data(),
                                patch_size - 1);
    };
    const size_t first =
        std::min(first_group * patch_size + lane_of(gaps[first_group], least_gap), patches_.size() - 1);
    visit(first);
    for (size_t index = 0; index < patches_.size(); ++index)
        if (gaps[index / patch_size][index % patch_size] < reach && index != first)
            visit(index);
    return static_cast<int>(best_patch * patch_size + lane_of(best_costs, least));
}

Match Figure::match_sample(const Vec3& position, int sample) const
{
    const Vec3& normal = normals_[sample];
    const Vec3 offset = position - positions_[sample];
    const float height = normal.dot(offset);
    // A sample stands for a disc of skin around it.
    const Vec3 sideways = offset - height * normal;
    const float beyond = std::max(0.0F, 1 - 0.6F * scale_ * skin_.spacing / (sideways.norm() + 1e-9F));
    const Vec3 gap = height * normal + beyond * sideways;
    const float distance = gap.norm();
    return {sample, distance, distance > 1e-6F ? (gap / distance).eval() : normal, 0};
}

Match Figure::match_line(CloudPoint point) const
{
    const Capsule line{point.position + point.near_end, point.position + point.far_end, 0};
    const Vec3 middle = point.position;
    float least = infinity;
    for (size_t bone = 0; bone < armature_.capsules.size(); ++bone) {
        const Capsule& capsule = armature_.capsules[bone];
        if (absent_ >> bone & 1 || puppet_.bones[bone].share == 0)
            continue;
        const Vec3 on_line = line.nearest_on_axis(capsule.nearest_on_axis(middle));
        if (const float distance = capsule.distance(on_line); distance < least) {
            least = distance;
            point.position = on_line;
        }
    }
    const int sample = nearest_sample(point);
    const Vec3 position = line.nearest_on_axis(positions_[sample]);
    const Vec3& normal = normals_[sample];
    if (normal.dot(point.position - positions_[sample]) < 0 || normal.dot(position - positions_[sample]) < 0)
        return {sample, 0, normal, 0};
    return match_sample(position, sample);
}

Match Figure::match(const CloudPoint& point) const
{
    if (point.is_line())
        return match_line(point);
    Match match = match_sample(point.position, nearest_sample(point));
    match.disagreement = std::max(0.0F, -normals_[match.sample].dot(point.normal));
    return match;
}

} // namespace dm::fit
