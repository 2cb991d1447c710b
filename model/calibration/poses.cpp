#include "model/calibration/poses.h"

#include "model/projection.h"

#include <Eigen/Geometry>
#include <numbers>

namespace dm::calibration {
namespace {

Eigen::Vector3d translation_of(const Motion& motion)
{
    return {motion.t[0], motion.t[1], motion.t[2]};
}

Motion to_motion(const Eigen::Matrix3d& R, const Eigen::Vector3d& t)
{
    // Adding 0 turns -0 into 0, which would otherwise show in ffprobe and in manifests.
    return {to_array(R.array() + 0.0), {t.x() + 0.0, t.y() + 0.0, t.z() + 0.0}};
}

} // namespace

Motion Motion::from_rows(std::span<const double> rows)
{
    return {{rows[0], rows[1], rows[2], rows[4], rows[5], rows[6], rows[8], rows[9], rows[10]},
            {rows[3], rows[7], rows[11]}};
}

Motion Motion::inverse() const
{
    const Eigen::Matrix3d back = to_matrix(R).inverse();
    return to_motion(back, -back * translation_of(*this));
}

Motion Motion::after(const Motion& first) const
{
    return to_motion(to_matrix(R) * to_matrix(first.R), to_matrix(R) * translation_of(first) + translation_of(*this));
}

void Motion::apply_to(Camera& camera) const
{
    camera.R = R;
    camera.t = t;
}

std::vector<double> transposed(std::span<const double> matrix, size_t side)
{
    std::vector<double> result(side * side);
    for (size_t index = 0; index < result.size(); ++index)
        result[index] = matrix[index % side * side + index / side];
    return result;
}

bool is_rotation(const Matrix3& matrix)
{
    const Eigen::Matrix3d R = to_matrix(matrix);
    return (R * R.transpose() - Eigen::Matrix3d::Identity()).norm() < 0.03;
}

Matrix3 rotation_from_vector(std::span<const double> vector)
{
    const Eigen::Vector3d turn(vector[0], vector[1], vector[2]);
    return to_array(Eigen::AngleAxisd(turn.norm(), turn.normalized()).toRotationMatrix());
}

Matrix3 rotation_from_quaternion(double w, double x, double y, double z)
{
    const Eigen::Quaterniond turn(w, x, y, z);
    return turn.norm() > 0 ? to_array(turn.normalized().toRotationMatrix()) : Matrix3{};
}

Matrix3 rotation_from_euler(double yaw, double pitch, double roll)
{
    const auto about = [](int axis, double degrees) {
        return Eigen::AngleAxisd(degrees * std::numbers::pi / 180, Eigen::Vector3d::Unit(axis));
    };
    return to_array((about(2, yaw) * about(1, pitch) * about(0, roll)).toRotationMatrix());
}

Motion interpolate(const Motion& from, const Motion& to, double fraction)
{
    const Eigen::Matrix3d R =
        Eigen::Quaterniond(to_matrix(from.R)).slerp(fraction, Eigen::Quaterniond(to_matrix(to.R))).toRotationMatrix();
    const Eigen::Vector3d center =
        (1 - fraction) * translation_of(from.inverse()) + fraction * translation_of(to.inverse());
    return to_motion(R, -R * center);
}

} // namespace dm::calibration
