// The built-in body. Decoders rebuild it from its shape, so every number in human.cpp is part of the stream format.
#pragma once

#include "model/body/mesh.h"

#include <string_view>

namespace dm {

/// At rest the body stands on y = 0 and faces +z, 1.75 m tall, with its arms out along x and its palms down.
/// So a knee bends by positive pitch, the left elbow by negative heading and the right one by positive heading.
enum HumanJoint {
    joint_pelvis,
    joint_spine,
    joint_chest,
    joint_neck,
    joint_left_collar,
    joint_left_shoulder,
    joint_left_elbow,
    joint_left_wrist,
    joint_left_hip,
    joint_left_knee,
    joint_left_ankle,
    joint_right_collar,
    joint_right_shoulder,
    joint_right_elbow,
    joint_right_wrist,
    joint_right_hip,
    joint_right_knee,
    joint_right_ankle,
    human_joint_count
};

/// From a joint on the left to its twin on the right.
inline constexpr int human_side_step = joint_right_collar - joint_left_collar;

inline constexpr std::array<std::string_view, human_joint_count> human_joint_names{
    "pelvis",         "spine",       "chest",       "neck",      "left_collar", "left_shoulder",
    "left_elbow",     "left_wrist",  "left_hip",    "left_knee", "left_ankle",  "right_collar",
    "right_shoulder", "right_elbow", "right_wrist", "right_hip", "right_knee",  "right_ankle"};

inline constexpr std::array<std::string_view, DM_SHAPE_COUNT> shape_names{
    "torso_length",     "neck_length",     "head_length",   "shoulder_width", "hip_width",
    "upper_arm_length", "forearm_length",  "hand_length",   "thigh_length",   "shin_length",
    "foot_length",      "head_girth",      "chest_girth",   "waist_girth",    "hip_girth",
    "torso_depth",      "upper_arm_girth", "forearm_girth", "thigh_girth",    "shin_girth"};

/// Factors in 1/DM_SHAPE_ONE, indexed by DMShape.
using BodyShape = std::array<int32_t, DM_SHAPE_COUNT>;

inline constexpr int32_t min_shape = DM_SHAPE_ONE / 4;
inline constexpr int32_t max_shape = DM_SHAPE_ONE * 4;
inline constexpr BodyShape default_shape = [] {
    BodyShape shape{};
    shape.fill(DM_SHAPE_ONE);
    return shape;
}();

/// Throws unless every factor is from min_shape to max_shape.
void check_shape(const BodyShape& shape);

Skeleton human_skeleton(const BodyShape& shape = default_shape);

/// The shape moves joints and vertices; weights and triangles are always the same. The torso and the limbs are closed
/// tubes that overlap, so some vertices near the shoulders and hips lie inside the body.
Mesh human_mesh(const BodyShape& shape = default_shape);

} // namespace dm
