#include "model/body/human.h"

#include "model/error.h"

#include <algorithm>

namespace dm {
namespace {

/// Millimetres, on the body's left side.
using Millimetres = std::array<int, 3>;

constexpr int unscaled = DM_SHAPE_COUNT;

struct Bone {
    int parent;
    Millimetres offset;
    std::array<int, 3> stretch; ///< the factor of each coordinate
};

/// A cross-section of a tube.
struct Ring {
    int along;                    ///< its centre's distance from the section's anchor, on the tube's axis
    int half_width, front, back;  ///< its radii
    int girth;                    ///< the factor of the radii
    int other_joint, other_share; ///< a second joint to follow, and its weight
    int side_share = 0;           ///< the weight of the section's side joint, at the ring's far left and right
};

/// Rings that hang from one joint and stretch together.
struct Section {
    int anchor;
    int length; ///< the factor of `along`
    std::vector<Ring> rings;
    int side_joint = joint_pelvis;
};

struct Tube {
    std::array<int, 3> axes; ///< along the tube, across it, and to its front
    int segments;
    int squareness; ///< in 1/256
    Millimetres shift;
    bool paired;
    std::vector<Section> sections;
};

// clang-format off
constexpr int torso = DM_SHAPE_TORSO_LENGTH, head = DM_SHAPE_HEAD_GIRTH, chest = DM_SHAPE_CHEST_GIRTH,
              waist = DM_SHAPE_WAIST_GIRTH, seat = DM_SHAPE_HIP_GIRTH, biceps = DM_SHAPE_UPPER_ARM_GIRTH,
              forearm = DM_SHAPE_FOREARM_GIRTH, thigh = DM_SHAPE_THIGH_GIRTH, shin = DM_SHAPE_SHIN_GIRTH;

constexpr std::array<Bone, joint_right_collar> bones{{
    {-1,                  {0, 120, 0},    {unscaled, unscaled, unscaled}}, // the thigh and shin are added to its height
    {joint_pelvis,        {0, 110, 0},    {unscaled, torso, unscaled}},
    {joint_spine,         {0, 170, 0},    {unscaled, torso, unscaled}},
    {joint_chest,         {0, 265, 0},    {unscaled, torso, unscaled}},
    {joint_chest,         {30, 185, -12}, {DM_SHAPE_SHOULDER_WIDTH, torso, unscaled}},
    {joint_left_collar,   {150, -12, 0},  {DM_SHAPE_SHOULDER_WIDTH, unscaled, unscaled}},
    {joint_left_shoulder, {280, 0, 0},    {DM_SHAPE_UPPER_ARM_LENGTH, unscaled, unscaled}},
    {joint_left_elbow,    {250, 0, 0},    {DM_SHAPE_FOREARM_LENGTH, unscaled, unscaled}},
    {joint_pelvis,        {88, -40, 0},   {DM_SHAPE_HIP_WIDTH, unscaled, unscaled}},
    {joint_left_hip,      {0, -420, 0},   {unscaled, DM_SHAPE_THIGH_LENGTH, unscaled}},
    {joint_left_knee,     {0, -410, 0},   {unscaled, DM_SHAPE_SHIN_LENGTH, unscaled}},
}};

const std::vector<Tube>& tubes()
{
    static const std::vector<Tube> table{
        // Head and torso
        {{1, 0, 2}, 20, 28, {0, 0, 0}, false, {
            {joint_neck, DM_SHAPE_HEAD_LENGTH, {
                {256, 18, 26, 18, head, 0, 0}, {246, 42, 56, 48, head, 0, 0}, {222, 64, 84, 76, head, 0, 0},
                {190, 75, 99, 90, head, 0, 0}, {152, 76, 101, 89, head, 0, 0}, {115, 72, 102, 76, head, 0, 0},
                {80, 65, 103, 62, head, 0, 0}, {50, 56, 98, 57, head, 0, 0},
                {36, 53, 58, 57, head, joint_chest, 32}}},
            {joint_neck, unscaled, {{8, 54, 47, 60, head, joint_chest, 112}}},
            {joint_chest, torso, {
                {252, 72, 46, 70, chest, joint_neck, 48}, {236, 122, 52, 80, chest, 0, 0, 96},
                {212, 168, 66, 92, chest, 0, 0, 192}, {175, 176, 90, 105, chest, 0, 0, 176},
                {125, 168, 112, 112, chest, 0, 0, 80}, {70, 163, 121, 110, chest, 0, 0},
                {10, 156, 117, 103, chest, joint_spine, 96}}, joint_left_collar},
            {joint_spine, torso, {
                {120, 148, 110, 94, waist, joint_chest, 64}, {60, 142, 105, 87, waist, 0, 0},
                {0, 145, 103, 88, waist, joint_pelvis, 128}}},
            {joint_pelvis, unscaled, {
                {50, 156, 101, 102, seat, joint_spine, 32}, {-10, 167, 94, 120, seat, 0, 0, 48},
                {-60, 164, 82, 118, seat, 0, 0, 128}, {-100, 126, 62, 92, seat, 0, 0, 160},
                {-125, 40, 32, 45, seat, 0, 0}}, joint_left_hip}}},
        // Nose
        {{1, 0, 2}, 6, 0, {0, 0, 0}, false, {
            {joint_neck, DM_SHAPE_HEAD_LENGTH, {
                {158, 8, 100, -80, head, 0, 0}, {116, 19, 124, -80, head, 0, 0}, {104, 17, 108, -80, head, 0, 0}}}}},
        // Arm and hand
        {{0, 1, 2}, 12, 0, {0, 0, 0}, true, {
            {joint_left_shoulder, DM_SHAPE_UPPER_ARM_LENGTH, {
                {-90, 50, 48, 54, biceps, joint_left_collar, 256}, {-35, 58, 60, 64, biceps, joint_left_collar, 208},
                {8, 60, 62, 63, biceps, joint_left_collar, 96}, {55, 55, 57, 57, biceps, joint_left_collar, 16},
                {115, 47, 52, 51, biceps, 0, 0}, {180, 43, 49, 47, biceps, 0, 0},
                {240, 39, 41, 42, biceps, joint_left_elbow, 24}}},
            {joint_left_elbow, DM_SHAPE_FOREARM_LENGTH, {
                {0, 38, 39, 42, forearm, joint_left_shoulder, 128}, {40, 40, 43, 43, forearm, joint_left_shoulder, 24},
                {90, 38, 43, 42, forearm, 0, 0}, {160, 29, 35, 35, forearm, 0, 0},
                {225, 21, 29, 29, forearm, joint_left_wrist, 40}}},
            {joint_left_wrist, DM_SHAPE_HAND_LENGTH, {
                {5, 20, 30, 30, forearm, joint_left_elbow, 96}, {45, 20, 43, 41, forearm, 0, 0},
                {95, 16, 45, 44, forearm, 0, 0}, {145, 12, 39, 36, forearm, 0, 0},
                {178, 7, 24, 16, forearm, 0, 0}}}}},
        // Thumb
        {{0, 1, 2}, 6, 0, {0, -8, 0}, true, {
            {joint_left_wrist, DM_SHAPE_HAND_LENGTH, {
                {15, 10, 30, -8, forearm, 0, 0}, {48, 15, 62, -28, forearm, 0, 0}, {80, 11, 76, -52, forearm, 0, 0},
                {106, 7, 80, -66, forearm, 0, 0}}}}},
        // Leg
        {{1, 0, 2}, 14, 0, {0, 0, 0}, true, {
            {joint_left_hip, DM_SHAPE_THIGH_LENGTH, {
                {70, 40, 45, 50, thigh, joint_pelvis, 208}, {20, 74, 80, 92, thigh, joint_pelvis, 144},
                {-40, 86, 88, 102, thigh, joint_pelvis, 56}, {-110, 86, 90, 92, thigh, 0, 0},
                {-200, 78, 85, 81, thigh, 0, 0}, {-290, 67, 73, 68, thigh, 0, 0},
                {-370, 56, 61, 57, thigh, joint_left_knee, 24}}},
            {joint_left_knee, DM_SHAPE_SHIN_LENGTH, {
                {0, 53, 58, 54, shin, joint_left_hip, 128}, {-50, 52, 50, 59, shin, joint_left_hip, 24},
                {-125, 56, 47, 72, shin, 0, 0}, {-210, 49, 42, 61, shin, 0, 0}, {-300, 37, 36, 43, shin, 0, 0},
                {-375, 32, 35, 36, shin, joint_left_ankle, 48}}},
            {joint_left_ankle, unscaled, {
                {-5, 34, 42, 40, shin, joint_left_knee, 96}, {-40, 28, 36, 36, shin, 0, 0}}}}},
        // Foot: its front is up
        {{2, 0, 1}, 10, 56, {0, -55, 0}, true, {
            {joint_left_ankle, DM_SHAPE_FOOT_LENGTH, {
                {-62, 20, 16, 17, unscaled, 0, 0}, {-42, 34, 42, 24, unscaled, 0, 0}, {20, 39, 62, 24, unscaled, 0, 0},
                {75, 44, 38, 24, unscaled, 0, 0}, {130, 49, 18, 24, unscaled, 0, 0}, {175, 41, 8, 22, unscaled, 0, 0},
                {198, 20, 0, 16, unscaled, 0, 0}}}}},
    };
    return table;
}
// clang-format on

int32_t scaled(int64_t length, const BodyShape& shape, int factor)
{
    return static_cast<int32_t>(factor == unscaled ? length : length * shape[factor] / DM_SHAPE_ONE);
}

int32_t from_millimetres(int length)
{
    return length * DM_METRE / 1000;
}

/// A circle's coordinate, pushed out towards the square around it.
int64_t squared_off(int64_t coordinate, int squareness)
{
    const int64_t rest = (1 << 30) - (coordinate * coordinate >> 30);
    return coordinate + (coordinate * rest / (1 << 30)) * squareness / 256;
}

Vertex ring_vertex(const Tube& tube, const Section& section, const Ring& ring, int segment, const Mesh& mesh,
                   const BodyShape& shape)
{
    // The first vertex is at the front, so that a ring is symmetric from left to right.
    const int angle = DM_TURN / 4 + segment * DM_TURN / tube.segments;
    const int64_t across = squared_off(fixed_cosine(angle), tube.squareness);
    const int64_t forward = squared_off(fixed_sine(angle), tube.squareness);
    const bool is_torso = ring.girth == chest || ring.girth == waist || ring.girth == seat;
    const int64_t middle = from_millimetres(ring.front - ring.back) / 2;
    const int64_t depth = middle + round_shift(from_millimetres(ring.front + ring.back) * forward, 31);

    Vertex vertex{mesh.joints[section.anchor].position};
    for (int axis = 0; axis < 3; ++axis)
        vertex.position[axis] += from_millimetres(tube.shift[axis]);
    vertex.position[tube.axes[0]] += scaled(from_millimetres(ring.along), shape, section.length);
    vertex.position[tube.axes[1]] +=
        scaled(round_shift(from_millimetres(ring.half_width) * across, 30), shape, ring.girth);
    vertex.position[tube.axes[2]] +=
        scaled(scaled(depth, shape, ring.girth), shape, is_torso ? DM_SHAPE_TORSO_DEPTH : unscaled);
    if (section.anchor == joint_neck)
        vertex.position[1] += scaled(from_millimetres(40), shape, DM_SHAPE_NECK_LENGTH) - from_millimetres(40);

    const auto side_share = static_cast<int>(ring.side_share * (across * across >> 30) >> 30);
    const int side_joint = side_share == 0 ? 0 : section.side_joint + (across < 0 ? human_side_step : 0);
    const std::array joints{section.anchor, ring.other_joint, side_joint};
    const std::array weights{DM_WEIGHT_ONE - ring.other_share - side_share, ring.other_share, side_share};
    std::ranges::copy(joints, vertex.joints.begin());
    std::ranges::copy(weights, vertex.weights.begin());
    return vertex;
}

void add_tube(const Tube& tube, const BodyShape& shape, Mesh& mesh)
{
    const auto first = static_cast<uint32_t>(mesh.vertices.size());
    for (const Section& section : tube.sections)
        for (const Ring& ring : section.rings)
            for (int segment = 0; segment < tube.segments; ++segment)
                mesh.vertices.push_back(ring_vertex(tube, section, ring, segment, mesh, shape));

    const uint32_t count = tube.segments;
    const uint32_t last = static_cast<uint32_t>(mesh.vertices.size()) - count;
    for (uint32_t ring = first; ring < last; ring += count)
        for (uint32_t segment = 0; segment < count; ++segment) {
            const uint32_t here = ring + segment;
            const uint32_t next = ring + (segment + 1) % count;
            mesh.triangles.push_back({here, next, next + count});
            mesh.triangles.push_back({here, next + count, here + count});
        }
    for (uint32_t segment = 1; segment + 1 < count; ++segment) {
        mesh.triangles.push_back({first, first + segment + 1, first + segment});
        mesh.triangles.push_back({last, last + segment, last + segment + 1});
    }
}

void add_mirror_image(size_t first_vertex, size_t first_triangle, Mesh& mesh)
{
    const auto count = static_cast<uint32_t>(mesh.vertices.size() - first_vertex);
    for (size_t index = first_vertex; index < first_vertex + count; ++index) {
        Vertex vertex = mesh.vertices[index];
        vertex.position[0] = -vertex.position[0];
        for (uint16_t& joint : vertex.joints)
            joint += joint >= joint_left_collar ? human_side_step : 0;
        mesh.vertices.push_back(vertex);
    }
    for (size_t index = first_triangle, end = mesh.triangles.size(); index < end; ++index) {
        const Triangle corners = mesh.triangles[index];
        mesh.triangles.push_back({corners[0] + count, corners[2] + count, corners[1] + count});
    }
}

} // namespace

void check_shape(const BodyShape& shape)
{
    for (size_t index = 0; index < shape.size(); ++index)
        if (shape[index] < min_shape || shape[index] > max_shape)
            fail_data("the body's ", shape_names[index], " is ", static_cast<double>(shape[index]) / DM_SHAPE_ONE,
                      ", expected 0.25 to 4");
}

Skeleton human_skeleton(const BodyShape& shape)
{
    check_shape(shape);
    const auto offset = [&](int joint, int axis) {
        return scaled(from_millimetres(bones[joint].offset[axis]), shape, bones[joint].stretch[axis]);
    };
    const Point base{0, -offset(joint_left_knee, 1) - offset(joint_left_ankle, 1), 0};
    Skeleton joints(human_joint_count);
    for (int index = 0; index < joint_right_collar; ++index) {
        const int parent = bones[index].parent;
        Point position = parent < 0 ? base : joints[parent].position;
        for (int axis = 0; axis < 3; ++axis)
            position[axis] += offset(index, axis);
        joints[index] = {std::string(human_joint_names[index]), parent, position};
        if (index >= joint_left_collar)
            joints[index + human_side_step] = {std::string(human_joint_names[index + human_side_step]),
                                               parent + (parent >= joint_left_collar ? human_side_step : 0),
                                               {-position[0], position[1], position[2]}};
    }
    return joints;
}

Mesh human_mesh(const BodyShape& shape)
{
    Mesh mesh{human_skeleton(shape), {}, {}, true};
    for (const Tube& tube : tubes()) {
        const size_t first_vertex = mesh.vertices.size();
        const size_t first_triangle = mesh.triangles.size();
        add_tube(tube, shape, mesh);
        if (tube.paired)
            add_mirror_image(first_vertex, first_triangle, mesh);
    }
    return mesh;
}

} // namespace dm
