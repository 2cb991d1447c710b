#pragma once

#include "model/projection.h"
#include "model/rig.h"

namespace dm {

/// Turns one view's depth codes into points. The rays are kept for as long as the lens stays the same.
class Unprojector {
public:
    /// Call it for each frame. The view must have a camera.
    void set_view(const View& view, const DepthEncoding& encoding, int bit_depth);

    [[nodiscard]] const Projection& projection() const { return *projection_; }
    /// The x and y, at z = 1, of what each pixel sees.
    [[nodiscard]] const Plane<std::array<float, 2>>& rays() const { return rays_; }

    /// The camera z of a code at a pixel, or 0 for a hole.
    [[nodiscard]] float z(int x, int y, uint16_t code) const
    {
        const float distance = distances_[code];
        if (encoding_.mapping != DM_DEPTH_INVERSE_WORLD_Z || distance == 0)
            return distance;
        const auto& ray = rays_(x, y);
        const float slope = world_z_[0] * ray[0] + world_z_[1] * ray[1] + world_z_[2];
        const float along = distance - world_z_[3];
        return along * slope > 0 ? along / slope : 0;
    }

    /// The point in camera axes; its z is 0 for a hole.
    [[nodiscard]] Eigen::Vector3f point(int x, int y, uint16_t code) const
    {
        const float depth = z(x, y, code);
        return {rays_(x, y)[0] * depth, rays_(x, y)[1] * depth, depth};
    }

private:
    Camera camera_;
    DepthEncoding encoding_;
    int bit_depth_ = 0;
    std::optional<Projection> projection_;
    Plane<std::array<float, 2>> rays_;
    std::vector<float> distances_;
    std::array<float, 4> world_z_{}; // world z as an affine function of camera x, y and z
};

} // namespace dm
