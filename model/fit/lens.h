#pragma once

#include "model/fit/geometry.h"
#include "model/projection.h"
#include "model/rig.h"

namespace dm::fit {

/// The smallest step between samples at which all views together have at most `budget` of them.
int sampling_step(const Rig& rig, int budget);

/// The view as seen by one sample per `step` pixels, the first at pixel `origin`. The view must have a camera.
View reduced_view(const View& view, int step, double origin);

/// A camera in single precision, for inner loops.
class Lens {
public:
    explicit Lens(const Camera& camera = {});

    [[nodiscard]] const Camera& camera() const { return camera_; }
    [[nodiscard]] Size size() const { return camera_.size; }
    [[nodiscard]] const Vec3& center() const { return center_; }
    /// Pixels per unit of x / z.
    [[nodiscard]] float focal() const { return focal_; }
    /// The world direction of the image's top.
    [[nodiscard]] Vec3 up() const { return -to_ray_.col(1).normalized(); }
    [[nodiscard]] Vec3 forward() const { return to_world_.col(2); }

    [[nodiscard]] Vec3 to_world(const Vec3& in_camera) const { return to_world_ * in_camera + center_; }
    /// The world displacement, at z = 1, that moves a point by that many pixels.
    [[nodiscard]] Vec3 shift(const Vec2& pixels) const { return to_ray_.leftCols<2>() * pixels; }

    /// Pixel x, pixel y and camera z. False unless the nearest pixel is in the image.
    /// The z is 0 where the lens model has no answer.
    bool project(const Vec3& world, Vec3& image) const
    {
        if (distorted_) {
            image = project_distorted(world);
        } else {
            const Vec3 offset = world - center_;
            const Vec3 scaled = to_pixel_ * offset;
            image = {scaled.x() / scaled.z(), scaled.y() / scaled.z(), to_world_.col(2).dot(offset)};
        }
        return image.z() > 0.05F && image.x() > -0.5F && image.y() > -0.5F && image.x() < limit_.x() &&
               image.y() < limit_.y();
    }

private:
    [[nodiscard]] Vec3 project_distorted(const Vec3& world) const;

    Camera camera_;
    Projection projection_;
    bool distorted_;
    Mat3 to_world_, to_pixel_, to_ray_;
    Vec3 center_;
    Vec2 limit_;
    float focal_;
};

/// The nearest pixel to a coordinate above -0.5.
inline int pixel_of(float coordinate)
{
    return static_cast<int>(coordinate + 1.5F) - 1;
}

} // namespace dm::fit
