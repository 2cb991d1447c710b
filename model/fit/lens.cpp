#include "model/fit/lens.h"

#include "model/error.h"

namespace dm::fit {

int sampling_step(const Rig& rig, int budget)
{
    double pixels = 0;
    for (const View& view : rig.views)
        pixels += static_cast<double>(view.rect.width) * view.rect.height;
    return std::max(1, static_cast<int>(std::ceil(std::sqrt(pixels / budget))));
}

View reduced_view(const View& view, int step, double origin)
{
    if (!view.camera)
        fail_usage("view ", view.name, " has no calibration: give it a camera in the manifest or with setrig");
    const Size size = view.rect.size();
    Camera camera = view.camera->size == size ? *view.camera : view.camera->scaled_to(size);
    for (int row = 0; row < 2; ++row)
        for (int column = 0; column < 3; ++column)
            camera.K[3 * row + column] = (camera.K[3 * row + column] - origin * camera.K[6 + column]) / step;
    camera.size = {std::max(1, size.width / step), std::max(1, size.height / step)};
    return {view.name, {0, 0, camera.size.width, camera.size.height}, camera, view.missing};
}

Lens::Lens(const Camera& camera)
    : camera_(camera), projection_(camera), distorted_(camera.has_distortion()),
      to_world_(to_matrix(camera.R).inverse().cast<float>()),
      to_pixel_((to_matrix(camera.K) * to_matrix(camera.R) / (camera.K[8] != 0 ? camera.K[8] : 1)).cast<float>()),
      to_ray_(to_pixel_.inverse()), center_(projection_.center().cast<float>()),
      limit_(static_cast<float>(camera.size.width) - 0.51F, static_cast<float>(camera.size.height) - 0.51F),
      focal_(1 / std::sqrt(to_ray_.col(0).cross(to_ray_.col(1)).norm()))
{
}

Vec3 Lens::project_distorted(const Vec3& world) const
{
    const Eigen::Vector3d point = projection_.to_camera(world.cast<double>());
    const std::optional<Eigen::Vector2d> pixel = projection_.pixel(point);
    return pixel ? Eigen::Vector3d(pixel->x(), pixel->y(), point.z()).cast<float>().eval() : Vec3::Zero().eval();
}

} // namespace dm::fit
