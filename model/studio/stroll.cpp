#include "model/studio/stroll.h"

#include "model/body/skin.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace dm {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

Angles degrees_to_angles(double heading, double pitch, double roll)
{
    const auto fixed = [](double degrees) { return static_cast<int16_t>(std::lround(degrees * DM_TURN / 360)); };
    return {fixed(heading), fixed(pitch), fixed(roll)};
}

/// Rises smoothly from 0 to 1 and falls again, between two instants.
double gesture(double time, double start, double end)
{
    const double edge = std::clamp(std::min(time - start, end - time) / 0.8, 0.0, 1.0);
    return edge * edge * (3 - 2 * edge);
}

void move_side(ActorPose& pose, bool left, double stride, double raised, double flutter)
{
    const double sign = left ? 1 : -1;
    const auto set = [&](int joint, double heading, double pitch, double roll) {
        pose.joints[joint + (left ? 0 : human_side_step)].angles =
            degrees_to_angles(sign * heading, pitch, sign * roll);
    };
    const double swing = std::sin(stride);
    const double lift = std::pow((1 + std::cos(stride + 0.3)) / 2, 3);
    const double hip = -8 - 17 * swing - 8 * lift;
    const double knee = 8 + 52 * lift;
    set(joint_left_hip, 4, hip, 2);
    set(joint_left_knee, 0, knee, 0);
    set(joint_left_ankle, 0, 14 * lift - hip - knee - 2, -2);
    set(joint_left_collar, 0, 0, 14 * raised - 3);
    set(joint_left_shoulder, -15 * raised, std::lerp(22 * swing, -70.0, raised), std::lerp(-70.0, 0.0, raised));
    set(joint_left_elbow, std::lerp(12 * swing - 28, 25 * flutter - 65, raised), 0, 0);
    set(joint_left_wrist, 10 * flutter * raised, 0, -8);
}

} // namespace

ActorPose stroll(const Skeleton& human, double time)
{
    constexpr double period = 8;
    constexpr double radius = 0.45;
    time = std::fmod(time, period);
    const double around = full_turn * time / period;
    const double stride = 6 * around;
    const double bow = gesture(time, 4.2, 6.2);

    ActorPose pose = ActorPose::rest(human);
    pose.joints[joint_pelvis].angles =
        degrees_to_angles(360 * time / period - 5 * std::sin(stride), 2, 2 * std::cos(stride));
    pose.joints[joint_spine].angles = degrees_to_angles(4 * std::sin(stride), 20 * bow, -2 * std::cos(stride));
    pose.joints[joint_chest].angles = degrees_to_angles(6 * std::sin(stride), 14 * bow, 0);
    pose.joints[joint_neck].angles = degrees_to_angles(25 * std::sin(2 * around), 8 * bow, 0);
    move_side(pose, true, stride, gesture(time, 5.6, 8), std::sin(10 * around));
    move_side(pose, false, stride + full_turn / 2, gesture(time, 0.6, 3.8), std::sin(12 * around));

    const std::vector<JointFrame> frames = pose_joints(human, pose);
    const int32_t lowest = std::min(frames[joint_left_ankle].position[1], frames[joint_right_ankle].position[1]);
    pose.translation[0] = static_cast<int32_t>(-radius * std::cos(around) * DM_METRE);
    pose.translation[1] += human[joint_left_ankle].position[1] - lowest;
    pose.translation[2] = static_cast<int32_t>(radius * std::sin(around) * DM_METRE);
    return pose;
}

} // namespace dm
