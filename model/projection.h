#pragma once

#include "model/camera.h"

#include <Eigen/Core>
#include <optional>

namespace dm {

using RowMajor3d = Eigen::Matrix<double, 3, 3, Eigen::RowMajor>;

inline Eigen::Matrix3d to_matrix(const std::array<double, 9>& row_major)
{
    return Eigen::Map<const RowMajor3d>(row_major.data());
}

inline std::array<double, 9> to_array(const Eigen::Matrix3d& matrix)
{
    std::array<double, 9> row_major{};
    Eigen::Map<RowMajor3d>(row_major.data()) = matrix;
    return row_major;
}

/// Maps between world points and one camera's pixels, in floating point: for filters and searches, not decoders.
class Projection {
public:
    explicit Projection(const Camera& camera);

    [[nodiscard]] Eigen::Vector3d to_camera(const Eigen::Vector3d& world) const { return R_ * world + t_; }
    [[nodiscard]] Eigen::Vector3d to_world(const Eigen::Vector3d& point) const { return R_inverse_ * (point - t_); }
    [[nodiscard]] Eigen::Vector3d center() const { return to_world(Eigen::Vector3d::Zero()); }

    /// The pixel of a point in camera axes. None behind the camera, or so far out that the lens model folds back.
    [[nodiscard]] std::optional<Eigen::Vector2d> pixel(const Eigen::Vector3d& point) const;
    /// The point at z = 1, in camera axes, that a pixel sees.
    [[nodiscard]] Eigen::Vector3d ray(double x, double y) const;
    /// How far from the axis, at z = 1 and squared, pixel() still answers.
    [[nodiscard]] double fold_radius_squared() const { return fold_radius_squared_; }

private:
    [[nodiscard]] double radial_gain(double radius_squared) const;
    [[nodiscard]] Eigen::Vector2d distort(const Eigen::Vector2d& ideal) const;
    [[nodiscard]] double find_fold_radius_squared() const;

    Eigen::Matrix3d K_, K_inverse_, R_, R_inverse_;
    Eigen::Vector3d t_;
    std::array<double, DM_DISTORTION_TERMS> distortion_;
    bool has_distortion_;
    double fold_radius_squared_;
};

} // namespace dm
