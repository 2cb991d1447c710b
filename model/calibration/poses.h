// Rigid motions, as the readers meet them.
#pragma once

#include "model/camera.h"

#include <span>

namespace dm::calibration {

using Matrix3 = std::array<double, 9>;

/// x' = R x + t
struct Motion {
    Matrix3 R{1, 0, 0, 0, 1, 0, 0, 0, 1};
    std::array<double, 3> t{};

    static Motion of(const Camera& camera) { return {camera.R, camera.t}; }
    /// From the first three rows of a row-major matrix of four columns.
    static Motion from_rows(std::span<const double> rows);

    [[nodiscard]] Motion inverse() const;
    /// `first`, then this.
    [[nodiscard]] Motion after(const Motion& first) const;
    void apply_to(Camera& camera) const;
};

template <size_t Count>
std::array<double, Count> first_values(std::span<const double> values)
{
    std::array<double, Count> result{};
    std::copy_n(values.begin(), std::min(Count, values.size()), result.begin());
    return result;
}

/// Of a square matrix.
std::vector<double> transposed(std::span<const double> matrix, size_t side);

/// Within what printing to three digits loses. A mirror image passes too.
bool is_rotation(const Matrix3& matrix);
/// Rodrigues' vector: the axis times the angle in radians.
Matrix3 rotation_from_vector(std::span<const double> vector);
/// It need not have length 1. Of length 0, the result fails is_rotation().
Matrix3 rotation_from_quaternion(double w, double x, double y, double z);
/// Rz(yaw) Ry(pitch) Rx(roll), in degrees.
Matrix3 rotation_from_euler(double yaw, double pitch, double roll);

/// Between two world-to-camera motions: the centre moves along a line and the camera turns evenly.
Motion interpolate(const Motion& from, const Motion& to, double fraction);

} // namespace dm::calibration
