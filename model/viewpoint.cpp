#include "model/viewpoint.h"

#include "model/projection.h"

#include <Eigen/Geometry>
#include <numbers>

namespace dm {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// A camera as its picture shows the world, whatever turn or mirroring K holds.
struct PictureAxes {
    Vector3d center, ahead, right, up;

    explicit PictureAxes(const Camera& camera)
    {
        const Projection projection(camera);
        center = projection.center();
        const auto direction = [&](double dx, double dy) -> Vector3d {
            const Vector3d ray =
                projection.ray((camera.size.width - 1) / 2.0 + dx, (camera.size.height - 1) / 2.0 + dy);
            return (projection.to_world(ray) - center).normalized();
        };
        ahead = direction(0, 0);
        right = (direction(0.5, 0) - direction(-0.5, 0)).normalized();
        up = (direction(0, -0.5) - direction(0, 0.5)).normalized();
    }

    /// -1 where the picture is a mirror image of a right-handed world.
    [[nodiscard]] double handedness() const { return ahead.cross(up).dot(right) > 0 ? 1 : -1; }
};

std::vector<PictureAxes> picture_axes(const Rig& rig)
{
    std::vector<PictureAxes> all;
    for (const View& view : rig.views)
        if (view.camera)
            all.emplace_back(*view.camera);
    if (all.empty())
        all.emplace_back(camera_of(rig.views.at(0)));
    return all;
}

std::array<double, 3> to_triple(const Vector3d& vector)
{
    return {vector.x(), vector.y(), vector.z()};
}

/// The direction closest to `guess` that is at right angles to that axis of every camera.
Vector3d level_with(std::span<const PictureAxes> cameras, Vector3d PictureAxes::*level_axis, const Vector3d& guess)
{
    // The guess decides only what the cameras leave open, as when they all face one way.
    constexpr double guess_weight = 0.01;
    Matrix3d normal = guess_weight * static_cast<double>(cameras.size()) * Matrix3d::Identity();
    for (const PictureAxes& camera : cameras)
        normal += camera.*level_axis * (camera.*level_axis).transpose();
    return (normal.inverse() * guess).normalized();
}

} // namespace

Camera camera_of(const View& view)
{
    if (!view.camera)
        fail_usage("view ", view.name, " has no calibration: give it a camera in the manifest or with setrig");
    return view.camera->size == view.rect.size() ? *view.camera : view.camera->scaled_to(view.rect.size());
}

std::array<double, 3> find_up(const Rig& rig)
{
    const std::vector<PictureAxes> cameras = picture_axes(rig);
    Vector3d up = Vector3d::Zero();
    Vector3d right = Vector3d::Zero();
    Vector3d ahead = Vector3d::Zero();
    for (const PictureAxes& camera : cameras) {
        up += camera.up;
        right += camera.right;
        ahead += camera.ahead;
    }
    // In a ring of cameras that lie on their sides the pictures' ups cancel. Cameras tend to look down.
    if (right.norm() > 2 * up.norm())
        return to_triple(level_with(cameras, &PictureAxes::up, right.dot(ahead) > 0 ? -right : right));
    return to_triple(up.norm() > 1e-3 ? level_with(cameras, &PictureAxes::right, up) : cameras[0].up);
}

std::optional<std::array<double, 3>> find_subject(const Rig& rig)
{
    const std::vector<PictureAxes> cameras = picture_axes(rig);
    Matrix3d normal = Matrix3d::Zero();
    Vector3d target = Vector3d::Zero();
    for (const PictureAxes& camera : cameras) {
        const Matrix3d across = Matrix3d::Identity() - camera.ahead * camera.ahead.transpose();
        normal += across;
        target += across * camera.center;
    }
    // The determinant is about the variance of the directions: under 3 degrees they fix no distance.
    const auto count = static_cast<double>(cameras.size());
    if ((normal / count).determinant() < 0.05 * 0.05)
        return std::nullopt;
    const Vector3d subject = normal.inverse() * target;
    const auto seeing = std::ranges::count_if(cameras, [&](const PictureAxes& camera) {
        return (subject - camera.center).dot(camera.ahead) > 0.7 * (subject - camera.center).norm() + 1e-6;
    });
    if (static_cast<double>(seeing) <= count / 2)
        return std::nullopt;
    return to_triple(subject);
}

std::array<double, 3> point_ahead(const Camera& camera, double z)
{
    const Projection projection(camera);
    return to_triple(
        projection.to_world(z * projection.ray((camera.size.width - 1) / 2.0, (camera.size.height - 1) / 2.0)));
}

double distance_to(const Camera& camera, const Stage& stage)
{
    return (Projection(camera).center() - Vector3d(stage.subject.data())).norm();
}

Camera orbit_camera(const Camera& start, const Stage& stage, const Orbit& orbit)
{
    if (orbit == Orbit{})
        return start;
    constexpr double radians = std::numbers::pi / 180;
    const PictureAxes axes(start);
    const Vector3d subject(stage.subject.data());
    const Vector3d up(stage.up.data());
    Vector3d arm = axes.center - subject;
    if (orbit.distance > 0)
        arm = orbit.distance * arm.normalized();

    Vector3d hinge = arm.normalized().cross(up);
    hinge = hinge.norm() > 1e-6 ? hinge.normalized() : Vector3d(-axes.handedness() * axes.right);
    const Matrix3d turn = Eigen::AngleAxisd(axes.handedness() * orbit.yaw * radians, up).toRotationMatrix() *
                          Eigen::AngleAxisd(orbit.pitch * radians, hinge).toRotationMatrix();
    const Matrix3d rotation = to_matrix(start.R) * turn.transpose();
    Camera moved = start;
    moved.R = to_array(rotation);
    moved.t = to_triple(-rotation * (subject + turn * arm));
    return moved;
}

Camera fit_camera(const Camera& camera, Size size)
{
    if (size == camera.size)
        return camera;
    const double scale_x = static_cast<double>(size.width) / camera.size.width;
    const double scale_y = static_cast<double>(size.height) / camera.size.height;
    const double scale = std::min(scale_x, scale_y);
    Matrix3d resample;
    resample << scale, 0, (size.width - 1 - scale * (camera.size.width - 1)) / 2, //
        0, scale, (size.height - 1 - scale * (camera.size.height - 1)) / 2,       //
        0, 0, 1;
    Camera fitted = camera;
    fitted.size = size;
    fitted.K = to_array(resample * to_matrix(camera.K));
    // A lens model means nothing outside the picture that it was calibrated on.
    if (std::max(scale_x, scale_y) > 1.01 * scale)
        fitted.distortion = {};
    return fitted;
}

} // namespace dm
