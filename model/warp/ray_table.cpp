#include "model/warp/ray_table.h"

#include "model/projection.h"

namespace dm::warp {

void RayTable::set_camera(const Camera& camera, double shift)
{
    if (camera.size == camera_.size && camera.K == camera_.K && camera.distortion == camera_.distortion)
        return;
    camera_ = camera;
    stride_ = camera.size.width + 1 + max_lanes;
    const Projection projection(camera);
    if (Lens(camera, camera).is_plain) {
        const Eigen::Vector3d origin = projection.ray(shift, shift);
        Eigen::Matrix3d steps;
        steps << projection.ray(shift + 1, shift) - origin, projection.ray(shift, shift + 1) - origin, origin;
        std::copy_n(to_array(steps).begin(), affine_.size(), affine_.begin());
        table_ = {};
        return;
    }
    table_ = Plane<float>({2 * stride_, camera.size.height + 1});
    for (int y = 0; y <= camera.size.height; ++y)
        for (int x = 0; x <= camera.size.width; ++x) {
            const Eigen::Vector3f ray = projection.ray(x + shift, y + shift).cast<float>();
            table_(x, y) = ray.x();
            table_(stride_ + x, y) = ray.y();
        }
}

RayTable::Row RayTable::row(int y, int begin, int end, std::vector<float>& scratch) const
{
    if (!table_.empty())
        return {table_.row(y), table_.row(y) + stride_};
    scratch.resize(2 * static_cast<size_t>(stride_));
    for (int axis = 0; axis < 2; ++axis) {
        const float step = affine_[3 * axis];
        const float start = affine_[3 * axis + 1] * static_cast<float>(y) + affine_[3 * axis + 2];
        float* rays = scratch.data() + axis * stride_;
        for (int x = begin; x <= end; ++x)
            rays[x] = step * static_cast<float>(x) + start;
    }
    return {scratch.data(), scratch.data() + stride_};
}

} // namespace dm::warp
