#include "model/warp/lens.h"

#include "model/projection.h"

#include <Eigen/LU>

namespace dm::warp {

Lens::Lens(const Camera& from, const Camera& to) : size(to.size)
{
    const Projection source(from);
    const Projection target(to);
    const Eigen::Matrix3d rotation = to_matrix(to.R) * to_matrix(from.R).inverse();
    std::ranges::copy(to_array(rotation), R.begin());
    Eigen::Vector3f::Map(t.data()) = target.to_camera(source.center()).cast<float>();
    Eigen::Vector3f::Map(center.data()) = source.to_camera(target.center()).cast<float>();
    std::ranges::copy(to.K, K.begin());
    std::ranges::copy(to.distortion, distortion.begin());
    fold_radius_squared = static_cast<float>(target.fold_radius_squared());
    is_plain = !to.has_distortion() && to.K[6] == 0 && to.K[7] == 0 && to.K[8] == 1;
    mirrors = (to_matrix(to.K) * rotation * to_matrix(from.K)).determinant() * to.K[8] * from.K[8] < 0;
}

double focal_length(const Camera& camera)
{
    const Projection projection(camera);
    const double x = camera.size.width / 2.0;
    const double y = camera.size.height / 2.0;
    return 1 / (projection.ray(x + 1, y) - projection.ray(x, y)).norm();
}

} // namespace dm::warp
