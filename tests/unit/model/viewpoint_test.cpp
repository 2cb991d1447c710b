#include "model/viewpoint_path.h"

#include "model/projection.h"
#include "tests/support/expect_error.h"

#include <Eigen/Geometry>
#include <numbers>

namespace dm {
namespace {

using Eigen::Matrix3d;
using Eigen::Vector3d;

/// Six cameras that look down at (0, 0, 1) from 3 m out and 2 m up, described in other world and camera axes.
Rig tilted_ring(const Matrix3d& world, const Matrix3d& sensor, bool undo_in_k)
{
    Rig rig;
    for (int index = 0; index < 6; ++index) {
        const double angle = index * std::numbers::pi / 3;
        const Vector3d center(3 * std::cos(angle), 3 * std::sin(angle), 2);
        Matrix3d rotation;
        rotation.row(2) = (Vector3d::UnitZ() - center).normalized();
        rotation.row(0) = rotation.row(2).cross(Vector3d::UnitZ()).normalized();
        rotation.row(1) = rotation.row(2).cross(rotation.row(0));
        Camera camera{{101, 101}, {90, 0, 50, 0, 90, 50, 0, 0, 1}, to_array(sensor * rotation * world.transpose())};
        if (undo_in_k)
            camera.K = to_array(to_matrix(camera.K) * sensor.transpose());
        Vector3d::Map(camera.t.data()) = -sensor * rotation * center;
        rig.views.push_back({concat("cam", index), {0, 0, 101, 101}, camera});
    }
    return rig;
}

Stage stage_of(const Rig& rig)
{
    return {find_subject(rig).value_or(std::array{9.0, 9.0, 9.0}), find_up(rig)};
}

ViewpointPath path_of(std::string_view text)
{
    return {{reinterpret_cast<const uint8_t*>(text.data()), text.size()}, "path.txt"};
}

const Matrix3d same_axes = Matrix3d::Identity();
const Matrix3d quarter_turn = Eigen::AngleAxisd(std::numbers::pi / 2, Vector3d::UnitZ()).toRotationMatrix();

TEST(Viewpoint, OrbitsAlikeInAnyAxes)
{
    const Matrix3d skew = Eigen::AngleAxisd(2, Vector3d(1, 2, 3).normalized()).toRotationMatrix();
    const Matrix3d mirror = Vector3d(1, -1, 1).asDiagonal();
    for (const Matrix3d& world : {same_axes, skew, Matrix3d(skew * mirror)})
        for (const Matrix3d& sensor : {same_axes, quarter_turn, mirror}) {
            const Rig rig = tilted_ring(world, sensor, true);
            const Stage stage = stage_of(rig);
            EXPECT_TRUE(Vector3d(stage.subject.data()).isApprox(world.col(2), 1e-6));
            EXPECT_TRUE(Vector3d(stage.up.data()).isApprox(world.col(2), 1e-6));

            const Camera right = orbit_camera(camera_of(rig.views[0]), stage, {60, 0, 0});
            EXPECT_TRUE(to_matrix(right.R).isApprox(to_matrix(camera_of(rig.views[1]).R), 1e-6));
            const double to_zenith = std::atan2(3, 1) * 180 / std::numbers::pi;
            const Camera above = orbit_camera(camera_of(rig.views[0]), stage, {0, to_zenith, 4});
            EXPECT_TRUE(Projection(above).center().isApprox(5 * world.col(2), 1e-6));
        }
}

TEST(Viewpoint, FindsUpForCamerasOnTheirSides)
{
    for (const Matrix3d& sensor : {quarter_turn, Matrix3d(quarter_turn.transpose())})
        EXPECT_NEAR(find_up(tilted_ring(same_axes, sensor, false))[2], 1, 1e-6);
}

TEST(Viewpoint, OneCameraHasNoSubject)
{
    EXPECT_FALSE(find_subject(tilted_ring(same_axes, same_axes, true).subset(std::array{2})));
    EXPECT_TRUE(test::fails_with([] { find_up(Rig::single_view({4, 4})); }, "setrig"));
}

TEST(Viewpoint, AnotherShapeWidensTheView)
{
    const Camera fitted = fit_camera({{100, 100}, {80, 0, 49.5, 0, 80, 49.5, 0, 0, 1}}, {400, 200});
    EXPECT_EQ(fitted.K, (std::array<double, 9>{160, 0, 199.5, 0, 160, 99.5, 0, 0, 1}));
}

TEST(ViewpointPath, InterpolatesAndHolds)
{
    const ViewpointPath path = path_of("# time yaw pitch distance\r\n1 0 0 2\r\n3 40 -10 4\r\n");
    EXPECT_EQ(path.orbit(0), (Orbit{0, 0, 2}));
    EXPECT_EQ(path.orbit(2), (Orbit{20, -5, 3}));
    EXPECT_EQ(path.orbit(9), (Orbit{40, -10, 4}));

    const Projection half_way(path_of("0 0 0 0 0 0 0 1\n2 2 4 6 0 1 0 0").place({}, 1));
    EXPECT_TRUE(half_way.to_world(Vector3d::UnitZ()).isApprox(Vector3d(2, 2, 3)));
}

TEST(ViewpointPath, NamesTheBadLine)
{
    EXPECT_TRUE(test::fails_with([] { path_of("# nothing"); }, "empty"));
    EXPECT_TRUE(test::fails_with([] { path_of("0 1\n0 2"); }, "path.txt:2: time"));
    EXPECT_TRUE(test::fails_with([] { path_of("0 1\n1 2 3"); }, "path.txt:2: found 3"));
    EXPECT_TRUE(test::fails_with([] { path_of("0 1 0 -2"); }, "distance"));
    EXPECT_TRUE(test::fails_with([] { path_of("0 0 0 0 0 0 0 0"); }, "length 1"));
}

} // namespace
} // namespace dm
