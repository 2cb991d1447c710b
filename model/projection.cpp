#include "model/projection.h"

#include <Eigen/Geometry>
#include <limits>

namespace dm {

Projection::Projection(const Camera& camera)
    : K_(to_matrix(camera.K)), K_inverse_(K_.inverse()), R_(to_matrix(camera.R)), R_inverse_(R_.inverse()),
      t_(camera.t[0], camera.t[1], camera.t[2]), distortion_(camera.distortion),
      has_distortion_(camera.has_distortion()),
      fold_radius_squared_(has_distortion_ ? find_fold_radius_squared() : std::numeric_limits<double>::infinity())
{
}

double Projection::radial_gain(double r2) const
{
    const auto& d = distortion_;
    return (1 + r2 * (d[0] + r2 * (d[1] + r2 * d[4]))) / (1 + r2 * (d[5] + r2 * (d[6] + r2 * d[7])));
}

Eigen::Vector2d Projection::distort(const Eigen::Vector2d& ideal) const
{
    const auto& d = distortion_;
    const double x = ideal.x();
    const double y = ideal.y();
    const double r2 = x * x + y * y;
    const double gain = radial_gain(r2);
    return {x * gain + 2 * d[2] * x * y + d[3] * (r2 + 2 * x * x) + r2 * (d[8] + r2 * d[9]),
            y * gain + d[2] * (r2 + 2 * y * y) + 2 * d[3] * x * y + r2 * (d[10] + r2 * d[11])};
}

double Projection::find_fold_radius_squared() const
{
    constexpr double step = 1.0 / 32;
    constexpr int steps = 256; // 83 degrees off the axis
    double reached = 0;
    int index = 0;
    for (; index < steps; ++index) {
        const double radius = (index + 1) * step;
        const double distorted = radius * radial_gain(radius * radius);
        if (!(distorted > reached))
            break;
        reached = distorted;
    }
    return index * step * index * step;
}

std::optional<Eigen::Vector2d> Projection::pixel(const Eigen::Vector3d& point) const
{
    if (!(point.z() > 0))
        return std::nullopt;
    Eigen::Vector2d image = point.hnormalized();
    if (has_distortion_) {
        if (image.squaredNorm() > fold_radius_squared_)
            return std::nullopt;
        image = distort(image);
    }
    return (K_ * image.homogeneous()).hnormalized();
}

Eigen::Vector3d Projection::ray(double x, double y) const
{
    const Eigen::Vector2d target = (K_inverse_ * Eigen::Vector3d(x, y, 1)).hnormalized();
    Eigen::Vector2d ideal = target;
    // Newton's method: the usual fixed-point iteration does not converge in a wide lens's corners.
    for (int iteration = 0; has_distortion_ && iteration < 20; ++iteration) {
        constexpr double h = 1e-6;
        const Eigen::Vector2d image = distort(ideal);
        if ((target - image).squaredNorm() < 1e-20)
            break;
        Eigen::Matrix2d slope;
        slope << distort(ideal + Eigen::Vector2d(h, 0)) - image, distort(ideal + Eigen::Vector2d(0, h)) - image;
        const Eigen::Vector2d next = ideal + h * slope.inverse() * (target - image);
        if (!(next.squaredNorm() <= fold_radius_squared_))
            break;
        ideal = next;
    }
    return ideal.homogeneous();
}

} // namespace dm
