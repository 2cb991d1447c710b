#include "model/camera.h"

#include "model/error.h"
#include "model/limits.h"
#include "model/projection.h"

#include <Eigen/LU>
#include <cmath>

namespace dm {
namespace {

bool all_finite(std::span<const double> values)
{
    return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

bool is_invertible(const std::array<double, 9>& values)
{
    const Eigen::Matrix3d matrix = to_matrix(values);
    return std::abs(matrix.determinant()) > 1e-12 * matrix.rowwise().norm().prod() && matrix.inverse().allFinite();
}

} // namespace

void Camera::validate(std::string_view owner) const
{
    if (size.width < 1 || size.height < 1 || size.width > max_frame_side || size.height > max_frame_side)
        fail_data(owner, ": size is ", size.width, "x", size.height, ", expected 1 to ", max_frame_side, " a side");
    if (!all_finite(K) || !all_finite(R) || !all_finite(t) || !all_finite(distortion))
        fail_data(owner, ": K, R, t and distortion must be finite numbers");
    if (!is_invertible(K))
        fail_data(owner, ": K must be an invertible matrix");
    if (!is_invertible(R))
        fail_data(owner, ": R must be a rotation matrix");
}

Camera Camera::scaled_to(Size new_size) const
{
    const double x = static_cast<double>(new_size.width) / size.width;
    const double y = static_cast<double>(new_size.height) / size.height;
    Eigen::Matrix3d resample;
    resample << x, 0, (x - 1) / 2, 0, y, (y - 1) / 2, 0, 0, 1;
    Camera scaled = *this;
    scaled.size = new_size;
    scaled.K = to_array(resample * to_matrix(K));
    return scaled;
}

} // namespace dm
