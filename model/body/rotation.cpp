#include "model/body/rotation.h"

#include "model/error.h"

#include <numbers>

namespace dm {
namespace {

int16_t radians_to_angle(double radians)
{
    return static_cast<int16_t>(std::lround(radians * (DM_TURN / (2 * std::numbers::pi))));
}

int angle_distance(const Angles& a, const Angles& b)
{
    int sum = 0;
    for (int axis = 0; axis < 3; ++axis)
        sum += std::abs(static_cast<int16_t>(a[axis] - b[axis]));
    return sum;
}

} // namespace

Point vector_to_point(const Eigen::Vector3d& metres)
{
    if (!metres.allFinite() || metres.cwiseAbs().maxCoeff() > to_metres(max_coordinate))
        fail_data("a position is not a finite number within ", to_metres(max_coordinate), " m of the origin");
    const auto fixed = [&](int axis) { return static_cast<int32_t>(to_fixed(metres[axis], 16, max_coordinate)); };
    return {fixed(0), fixed(1), fixed(2)};
}

Eigen::Matrix3d rotation_to_matrix(const Rotation& rotation)
{
    return Eigen::Map<const Eigen::Matrix<int32_t, 3, 3, Eigen::RowMajor>>(rotation.data()).cast<double>() * 0x1p-30;
}

Angles matrix_to_angles(const Eigen::Matrix3d& m, const Angles& hint)
{
    constexpr double pi = std::numbers::pi;
    if (!m.allFinite())
        fail_data("a joint's rotation is not a finite number");
    const double level = std::hypot(m(1, 0), m(1, 1));
    const double pitch = std::atan2(-m(1, 2), level);
    // At a pitch of 90 degrees heading and roll turn about one axis, and any roll will do.
    const double roll = level > 1e-6 ? std::atan2(m(1, 0), m(1, 1)) : hint[2] * (2 * pi / DM_TURN);
    const double heading = std::atan2(m(2, 1) * std::sin(roll) - m(2, 0) * std::cos(roll),
                                      m(0, 0) * std::cos(roll) - m(0, 1) * std::sin(roll));
    const Angles first{radians_to_angle(heading), radians_to_angle(pitch), radians_to_angle(roll)};
    const Angles second{radians_to_angle(heading + pi), radians_to_angle(pi - pitch), radians_to_angle(roll + pi)};
    return angle_distance(second, hint) < angle_distance(first, hint) ? second : first;
}

} // namespace dm
