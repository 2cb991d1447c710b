#include "model/fit/anatomy.h"

namespace dm::fit {
namespace {

constexpr int reach_count = 1000;

/// Degrees about one axis.
struct Range {
    float lower = 0, upper = 0, relaxed = 0, deviation = 1;
};

// About x (left), y (up) and z (forward), for the left side.
// clang-format off
constexpr std::array<std::array<Range, 3>, joint_right_collar> joint_ranges{{
    {},                                                                  // pelvis
    {{{-25, 45, 0, 10},    {-25, 25, 0, 7},       {-25, 25, 0, 7}}},     // spine
    {{{-20, 35, 0, 9},     {-30, 30, 0, 9},       {-25, 25, 0, 7}}},     // chest
    {{{-45, 55, 5, 14},    {-70, 70, 0, 16},      {-35, 35, 0, 10}}},    // neck
    {{{},                  {-25, 20, 0, 7},       {-15, 35, 0, 8}}},     // collar
    {{{-110, 115, 10, 45}, {-135, 70, -20, 45},   {-110, 90, -60, 55}}}, // shoulder
    {{{},                  {-155, 3, -35, 55},    {}}},                  // elbow
    {{{-90, 90, 0, 35},    {-30, 30, 0, 10},      {-65, 65, 0, 18}}},    // wrist
    {{{-130, 45, -10, 35}, {-45, 65, 5, 20},      {-30, 85, 4, 20}}},    // hip
    {{{-3, 155, 15, 40},   {},                    {}}},                  // knee
    {{{-30, 60, 0, 18},    {-30, 30, 0, 12},      {-20, 20, 0, 8}}},     // ankle
}};
// clang-format on

/// A low-discrepancy sequence: it covers a range more evenly than random numbers do.
float halton(int index, int base)
{
    float value = 0;
    for (float digit = 1; index > 0; index /= base) {
        digit /= static_cast<float>(base);
        value += digit * static_cast<float>(index % base);
    }
    return value;
}

Vec3 within(const Freedom& freedom, const Vec3& fractions)
{
    return freedom.lower + (freedom.upper - freedom.lower).cwiseProduct(fractions);
}

} // namespace

Freedom freedom_of(HumanJoint joint)
{
    constexpr float radians = pi / 180;
    const bool right = joint >= joint_right_collar;
    Freedom freedom;
    for (int axis = 0; axis < 3; ++axis) {
        const Range& range = joint_ranges[right ? joint - human_side_step : joint][axis];
        const float unit = right && axis > 0 ? -radians : radians;
        freedom.lower[axis] = std::min(unit * range.lower, unit * range.upper);
        freedom.upper[axis] = std::max(unit * range.lower, unit * range.upper);
        freedom.relaxed[axis] = unit * range.relaxed;
        freedom.deviation[axis] = radians * range.deviation;
    }
    return freedom;
}

Freedom unknown_freedom()
{
    return {Vec3::Constant(-2.2F), Vec3::Constant(2.2F), Vec3::Zero(), Vec3::Constant(0.7F)};
}

float shape_deviation(int term)
{
    switch (term) {
    case DM_SHAPE_NECK_LENGTH:
        return 0.21F;
    case DM_SHAPE_SHOULDER_WIDTH:
    case DM_SHAPE_HIP_WIDTH:
    case DM_SHAPE_HEAD_GIRTH:
    case DM_SHAPE_TORSO_DEPTH:
        return 0.1F;
    default:
        return term < DM_SHAPE_HEAD_GIRTH ? 0.05F : 0.2F;
    }
}

void tabulate_reaches(const Puppet& puppet, Limb& limb)
{
    const Bone& upper = puppet.bones[limb.upper];
    const Bone& lower = puppet.bones[limb.lower];
    for (int index = 1; index <= reach_count; ++index) {
        Limb::Reach reach;
        reach.upper_angles = within(upper.freedom, {halton(index, 2), halton(index, 3), halton(index, 5)});
        reach.lower_angles = within(lower.freedom, Vec3::Constant(halton(index, 7)));
        const Mat3 rotation = rotation_of(reach.upper_angles);
        reach.middle = rotation * lower.offset;
        reach.tip = reach.middle + rotation * rotation_of(reach.lower_angles) * limb.far_part.to;
        reach.strain = strain_of(upper.freedom, reach.upper_angles) + strain_of(lower.freedom, reach.lower_angles);
        limb.reaches.push_back(reach);
    }
}

} // namespace dm::fit
