#include "model/unprojector.h"

namespace dm {

void Unprojector::set_view(const View& view, const DepthEncoding& encoding, int bit_depth)
{
    if (!view.camera)
        fail_usage("view ", view.name, " has no calibration: give it a camera in the manifest or with setrig");
    const Size size = view.rect.size();
    const Camera camera = view.camera->size == size ? *view.camera : view.camera->scaled_to(size);
    projection_.emplace(camera);

    if (rays_.size() != size || camera.K != camera_.K || camera.distortion != camera_.distortion) {
        rays_.resize(size);
        for (int y = 0; y < size.height; ++y)
            for (int x = 0; x < size.width; ++x) {
                const Eigen::Vector3f ray = projection_->ray(x, y).cast<float>();
                rays_(x, y) = {ray.x(), ray.y()};
            }
    }
    camera_ = camera;

    if (encoding != encoding_ || bit_depth != bit_depth_) {
        distances_.resize(size_t{1} << 16);
        for (size_t code = 0; code < distances_.size(); ++code)
            distances_[code] = static_cast<float>(encoding.distance(static_cast<double>(code), (1 << bit_depth) - 1));
        for (const uint16_t code : encoding.invalid)
            distances_[code] = 0;
        encoding_ = encoding;
        bit_depth_ = bit_depth;
    }

    const double origin = projection_->center().z();
    for (int axis = 0; axis < 3; ++axis)
        world_z_[axis] = static_cast<float>(projection_->to_world(Eigen::Vector3d::Unit(axis)).z() - origin);
    world_z_[3] = static_cast<float>(origin);
}

} // namespace dm
