#include "model/fit/equations.h"

#include <Eigen/Cholesky>

namespace dm::fit {
namespace {

// The unknowns are the root's turn, shift and growth, three angles for each other bone, and the shape.
constexpr int growth_unknown = 6;
constexpr int root_unknowns = 7;
constexpr float held = 1e4F;
constexpr float largest_turn = 0.5F;
constexpr float largest_proportion = 3.5F;

constexpr int first_angle(int bone)
{
    return root_unknowns + 3 * (bone - 1);
}

/// The turn, in the parent's axes, that a change of a rotation vector makes.
Mat3 turn_per_angle(const Vec3& angles)
{
    const float angle = std::max(angles.norm(), 1e-2F);
    Mat3 cross;
    cross << 0, -angles.z(), angles.y(), angles.z(), 0, -angles.x(), -angles.y(), angles.x(), 0;
    return Mat3::Identity() + (1 - std::cos(angle)) / square(angle) * cross +
           (angle - std::sin(angle)) / (angle * square(angle)) * cross * cross;
}

/// Children are common and giants are not, and growing is the cheapest way to fill loose clothes.
float scale_weight_at(const Stance& stance, const Priors& priors)
{
    return priors.scale_weight + (stance.scale > priors.usual_scale ? 2.5F : 0);
}

Vec3 limited_turn(const Vec3& turn)
{
    return turn * std::min(1.0F, largest_turn / (turn.norm() + 1e-9F));
}

} // namespace

float prior_cost(const Puppet& puppet, const Stance& stance, const Priors& priors)
{
    float cost = 0;
    for (size_t bone = 1; bone < puppet.bones.size(); ++bone)
        cost += strain_weight * strain_of(puppet.bones[bone].freedom, stance.angles[bone]);
    if (priors.scale_weight < infinity)
        cost += scale_weight_at(stance, priors) * square(std::log(stance.scale / priors.usual_scale));
    if (priors.shape_weight < infinity)
        cost += priors.shape_weight * stance.proportions.squaredNorm();
    return cost;
}

Equations::Equations(const Figure& figure, const Stance& stance, const Priors& priors)
    : figure_(figure), puppet_(figure.puppet()), stance_(stance), priors_(priors),
      shape_terms_(priors.shape_weight < infinity ? puppet_.shape_terms : 0),
      sums_(puppet_.bones.size(), Eigen::Matrix<float, 8, 8>::Zero())
{
    if (shape_terms_ == 0)
        return;
    shape_sums_.assign(sums_.size(), Eigen::Matrix<float, max_shape_terms, 8>::Zero());
    shape_square_.setZero();
    for (const Bone& bone : puppet_.bones) {
        ShapeSlope slope = ShapeSlope::Zero();
        if (bone.parent >= 0)
            slope =
                joint_slopes_[bone.parent] + figure.armature().rotations[bone.parent].lazyProduct(bone.offset_slope);
        joint_slopes_.push_back(slope);
    }
}

Equations::Row Equations::row_of(const Vec3& point, const Vec3& direction, float distance) const
{
    const Vec3 arm = point - stance_.position;
    const Vec3 turn = arm.cross(direction);
    return {turn.x(), turn.y(), turn.z(), direction.x(), direction.y(), direction.z(), arm.dot(direction), distance};
}

void Equations::pull_bone(int bone, const Vec3& point, const Vec3& direction, float distance, float weight)
{
    const Row row = row_of(point, direction, distance);
    sums_[bone] += (weight * row).eval().lazyProduct(row.transpose());
}

void Equations::pull_skin(int sample, const Vec3& direction, float distance, float weight)
{
    const int bone = figure_.bone(sample);
    pull_bone(bone, figure_.position(sample), direction, distance, weight);
    if (shape_terms_ == 0)
        return;
    const Vec3 local = figure_.armature().rotations[bone].transpose() * direction;
    const Proportions slope = stance_.scale * (joint_slopes_[bone].transpose().lazyProduct(direction) +
                                               figure_.skin().slopes[sample][0].transpose().lazyProduct(local));
    const Row row = row_of(figure_.position(sample), direction, distance);
    for (int column = 0; column < row.size(); ++column)
        shape_sums_[bone].col(column) += weight * row[column] * slope;
    for (int term = 0; term < shape_terms_; ++term)
        if (slope[term] != 0)
            shape_square_.col(term) += weight * slope[term] * slope;
}

std::vector<Equations::Unknown> Equations::list_unknowns() const
{
    std::vector<Unknown> unknowns;
    unknowns.reserve(first_angle(max_bones));
    for (int index = 0; index < root_unknowns; ++index)
        unknowns.push_back({0, Row::Unit(index)});
    const Armature& armature = figure_.armature();
    for (int bone = 1; bone < std::ssize(puppet_.bones); ++bone) {
        const Mat3 axes = armature.rotations[puppet_.bones[bone].parent] * turn_per_angle(stance_.angles[bone]);
        for (int axis = 0; axis < 3; ++axis) {
            const Vec3 turn = axes.col(axis);
            const Vec3 shift = (armature.joints[bone] - stance_.position).cross(turn);
            unknowns.push_back({bone, {turn.x(), turn.y(), turn.z(), shift.x(), shift.y(), shift.z(), 0, 0}});
        }
    }
    return unknowns;
}

Equations::System Equations::assemble(std::span<const Unknown> unknowns)
{
    // A joint moves all that hangs from it.
    for (size_t bone = sums_.size() - 1; bone > 0; --bone) {
        sums_[puppet_.bones[bone].parent] += sums_[bone];
        if (shape_terms_ > 0)
            shape_sums_[puppet_.bones[bone].parent] += shape_sums_[bone];
    }
    const auto count = static_cast<int>(unknowns.size());
    System system{Eigen::MatrixXf::Zero(count + shape_terms_, count + shape_terms_),
                  Eigen::VectorXf::Zero(count + shape_terms_)};
    for (int row = 0; row < count; ++row) {
        const auto& [bone, motion] = unknowns[row];
        const Row force = sums_[bone].lazyProduct(motion);
        system.target[row] = force[7];
        for (int above = bone; above >= 0; above = puppet_.bones[above].parent)
            for (int column = above == 0 ? 0 : first_angle(above); column < first_angle(above + 1); ++column)
                system.matrix(row, column) = force.dot(unknowns[column].motion);
        for (int term = 0; term < shape_terms_; ++term)
            system.matrix(count + term, row) = shape_sums_[bone].row(term).dot(motion);
    }
    if (shape_terms_ > 0) {
        system.matrix.bottomRightCorner(shape_terms_, shape_terms_) =
            shape_square_.topLeftCorner(shape_terms_, shape_terms_);
        system.target.tail(shape_terms_) = shape_sums_[0].col(7).head(shape_terms_);
    }
    return system;
}

void Equations::add_priors(System& system) const
{
    const auto wish = [&](int unknown, float change, float weight) {
        system.matrix(unknown, unknown) += weight;
        system.target[unknown] += weight * change;
    };
    const Stance& expected = priors_.expected ? *priors_.expected : stance_;
    const Vec3 turn = rotation_vector_of(expected.orientation * stance_.orientation.transpose());
    for (int axis = 0; axis < 3; ++axis) {
        wish(axis, turn[axis], priors_.motion_weight);
        wish(axis, 0, priors_.damping);
        wish(3 + axis, 0, 20 * priors_.damping);
    }
    wish(growth_unknown, std::log(priors_.usual_scale / stance_.scale),
         std::min(scale_weight_at(stance_, priors_), held));
    wish(growth_unknown, 0, 100 * priors_.damping);

    for (int bone = 1; bone < std::ssize(puppet_.bones); ++bone)
        for (int axis = 0; axis < 3; ++axis) {
            const Freedom& freedom = puppet_.bones[bone].freedom;
            const int unknown = first_angle(bone) + axis;
            const float angle = stance_.angles[bone][axis];
            wish(unknown, freedom.relaxed[axis] - angle, strain_weight / square(freedom.deviation[axis]));
            wish(unknown, expected.angles[bone][axis] - angle, priors_.motion_weight);
            const bool blocked =
                system.target[unknown] > 0 ? angle >= freedom.upper[axis] : angle <= freedom.lower[axis];
            wish(unknown, 0, blocked ? held : priors_.damping);
        }
    const int first_term = first_angle(static_cast<int>(puppet_.bones.size()));
    for (int term = 0; term < shape_terms_; ++term) {
        wish(first_term + term, -stance_.proportions[term], priors_.shape_weight);
        wish(first_term + term, 0, 0.05F * priors_.damping);
    }
}

Stance Equations::stepped(const Eigen::VectorXf& step) const
{
    Stance next = stance_;
    next.orientation = Eigen::Quaternionf(rotation_of(limited_turn(step.head<3>())) * stance_.orientation)
                           .normalized()
                           .toRotationMatrix();
    next.position += step.segment<3>(3);
    if (priors_.scale_weight < infinity)
        next.scale *= std::exp(std::clamp(step[growth_unknown], -0.05F, 0.05F));
    for (int bone = 1; bone < std::ssize(puppet_.bones); ++bone) {
        const Freedom& freedom = puppet_.bones[bone].freedom;
        next.angles[bone] += limited_turn(step.segment<3>(first_angle(bone)));
        next.angles[bone] = next.angles[bone].cwiseMax(freedom.lower).cwiseMin(freedom.upper);
    }
    next.proportions.head(shape_terms_) += step.tail(shape_terms_);
    next.proportions = next.proportions.cwiseMax(-largest_proportion).cwiseMin(largest_proportion);
    return next;
}

Stance Equations::solve()
{
    System system = assemble(list_unknowns());
    add_priors(system);
    const Eigen::LLT<Eigen::Ref<Eigen::MatrixXf>> factors(system.matrix);
    const Eigen::VectorXf step = factors.solve(system.target);
    return factors.info() == Eigen::Success && step.allFinite() ? stepped(step) : stance_;
}

} // namespace dm::fit
