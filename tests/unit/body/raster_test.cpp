#include "model/body/proxy_depth.h"
#include "model/body/rotation.h"
#include "model/projection.h"
#include "tests/support/expect_error.h"

#include <Eigen/Geometry>
#include <random>

namespace dm {
namespace {

/// Looks at the standing body from the front.
Camera front_camera(double distance = 2.5)
{
    return {{160, 144}, {170, 0, 79.5, 0, 170, 71.5, 0, 0, 1}, {1, 0, 0, 0, -1, 0, 0, 0, -1}, {0, 0.9, distance}};
}

Surface standing_body(int32_t shift_x = 0)
{
    Surface surface;
    ActorPose pose = ActorPose::rest(human_skeleton());
    pose.translation[0] += shift_x;
    pose.joints[joint_left_elbow].angles[0] = -12000;
    surface.add(Body{}.build(), pose);
    return surface;
}

Raster raster_of(const Surface& surface, const Camera& camera)
{
    Raster raster;
    raster.draw(surface, FixedCamera(camera, camera.size));
    return raster;
}

/// The camera z of the nearest hit beyond the near plane, or 0.
double trace_ray(const Surface& surface, const Projection& projection, int x, int y)
{
    const Eigen::Vector3d origin = projection.center();
    const Eigen::Vector3d ray = projection.to_world(projection.ray(x, y)) - origin;
    double nearest = 0;
    for (const Triangle& triangle : surface.triangles) {
        const Eigen::Vector3d a = point_to_vector(surface.vertices[triangle[0]]) - origin;
        const Eigen::Vector3d b = point_to_vector(surface.vertices[triangle[1]]) - origin;
        const Eigen::Vector3d c = point_to_vector(surface.vertices[triangle[2]]) - origin;
        const Eigen::Vector3d shares(ray.dot(b.cross(c)), ray.dot(c.cross(a)), ray.dot(a.cross(b)));
        const double z = a.dot(b.cross(c)) / shares.sum();
        if (shares.minCoeff() * shares.maxCoeff() > -1e-18 && z > to_metres(near_plane) &&
            (nearest == 0 || z < nearest))
            nearest = z;
    }
    return nearest;
}

void expect_same_as_ray_tracing(const Camera& camera, int step)
{
    const Surface surface = standing_body();
    const Raster raster = raster_of(surface, camera);
    const Projection projection(camera);
    int covered = 0;
    int wrong = 0;
    for (int y = 0; y < camera.size.height; y += step)
        for (int x = 0; x < camera.size.width; x += step) {
            const double z = trace_ray(surface, projection, x, y);
            covered += z > 0;
            wrong += std::abs(z - to_metres(raster.depth(x, y))) > 0.001;
            if (raster.triangle(x, y) == no_triangle)
                continue;
            Eigen::Vector3d point = Eigen::Vector3d::Zero();
            for (int corner = 0; corner < 3; ++corner)
                point += raster.weights(surface, x, y)[corner] *
                         point_to_vector(surface.vertices[surface.triangles[raster.triangle(x, y)][corner]]);
            wrong += (projection.to_camera(point) - z * projection.ray(x, y)).norm() > 0.002;
        }
    EXPECT_GT(covered, 80);
    EXPECT_LE(wrong, covered / 50);
}

TEST(Raster, AgreesWithRayTracing)
{
    expect_same_as_ray_tracing(front_camera(), 4);
}

TEST(Raster, FollowsLensDistortion)
{
    Camera camera = front_camera();
    camera.distortion = {5.1, 3.2, 0.004, -0.003, 0.16, 5.4, 4.9, 0.86, 0.01, 0, -0.01, 0};
    expect_same_as_ray_tracing(camera, 4);
}

TEST(Raster, TakesTurnedMirroredNegatedAndProjectiveK)
{
    for (const std::array<double, 9>& K : {std::array<double, 9>{0, -150, 80, 150, 0, 72, 0, 0, 1},
                                           {170, 5, 80, 0, -170, 72, 0, 0, 1},
                                           {-17, 0, -8, 0, -17, -7, -0.01, 0.005, -0.1}}) {
        Camera camera = front_camera();
        camera.K = K;
        expect_same_as_ray_tracing(camera, 4);
    }
}

TEST(Raster, ClipsAnActorThroughTheCamera)
{
    for (const double distance : {0.15, 0.0})
        expect_same_as_ray_tracing(front_camera(distance), 9);
}

TEST(Raster, DrawsNothingBehindTheCamera)
{
    EXPECT_EQ(raster_of(standing_body(), front_camera(-2)).bounds(), Rect{});
}

TEST(Raster, ScalesTheCameraToTheView)
{
    const Surface surface = standing_body();
    Raster scaled;
    scaled.draw(surface, FixedCamera(front_camera(), {80, 36}));
    const Raster expected = raster_of(surface, front_camera().scaled_to({80, 36}));
    for (size_t index = 0; index < surface.vertices.size(); ++index) {
        ASSERT_NEAR(scaled.vertices()[index].x, expected.vertices()[index].x, 2);
        ASSERT_NEAR(scaled.vertices()[index].y, expected.vertices()[index].y, 2);
    }
}

TEST(Raster, NamesAMissingCalibration)
{
    EXPECT_TRUE(test::fails_with([] { (void)FixedCamera(Rig::single_view({4, 4}).views[0]); }, "setrig"));
}

TEST(Raster, StaysInsideTheViewWithExtremeValues)
{
    std::mt19937 random(1);
    const auto wild = [&] {
        return std::ldexp(static_cast<int>(random() % 201) - 100, static_cast<int>(random() % 50) - 30);
    };
    for (int round = 0; round < 100; ++round) {
        Camera camera = front_camera();
        for (const std::span<double> values :
             std::array<std::span<double>, 4>{camera.K, camera.R, camera.t, camera.distortion})
            for (double& value : values)
                value = random() % 6 == 0 ? wild() : value;
        ActorPose pose = ActorPose::rest(human_skeleton());
        pose.scale = 1 << random() % 25;
        Surface surface;
        surface.add(Body{}.build(), pose);
        const Raster raster = raster_of(surface, camera);
        const Rect bounds = raster.bounds();
        ASSERT_TRUE(bounds.x >= 0 && bounds.y >= 0 && bounds.x + bounds.width <= 160 &&
                    bounds.y + bounds.height <= 144);
        Plane<uint16_t> codes(camera.size);
        FixedDepthEncoding(
            {static_cast<DMDepthMapping>(round % 3), std::abs(wild()), std::abs(wild()), std::abs(wild())}, 12)
            .draw(raster, surface, codes);
        ASSERT_LT(std::ranges::max(codes), 4096);
    }
}

TEST(TriangleFill, MatchesThePlainReference)
{
    std::mt19937 random(2);
    const auto around_zero = [&](int limit) { return static_cast<int>(random() % (2UL * limit)) - limit; };
    std::array<Plane<int32_t>, 4> planes;
    planes.fill(Plane<int32_t>({40 + fill_padding, 30}));
    for (int32_t index = 0; index < 300; ++index) {
        const int x = 20 + around_zero(20);
        TriangleSetup setup{
            {x, 0, 40 - x, 30}, {}, {around_zero(1 << 30), around_zero(1 << 28), around_zero(1 << 28)}, index, true};
        for (TriangleSetup::Linear& edge : setup.edges)
            edge = {around_zero(20000), around_zero(2000), around_zero(2000)};
        fill_triangles({&setup, 1}, {planes[0].row(0), planes[1].row(0), 0, 0, planes[0].width()});
        fill_triangle_plain(setup, {planes[2].row(0), planes[3].row(0), 0, 0, planes[0].width()});
    }
    const auto visible = [&](int plane) { return Plane<int32_t>(planes[plane].view().crop({0, 0, 40, 30})); };
    EXPECT_TRUE(visible(0) == visible(2) && visible(1) == visible(3));
    EXPECT_GT(std::ranges::max(visible(1)), 0);
}

TEST(ProxyDepth, GivesTheCodesOfEachMapping)
{
    Surface surface = standing_body();
    for (Point& vertex : surface.vertices)
        vertex[2] += 2 * DM_METRE;
    const Raster raster = raster_of(surface, front_camera(4.5));
    for (const DMDepthMapping mapping : {DM_DEPTH_LINEAR, DM_DEPTH_INVERSE_Z, DM_DEPTH_INVERSE_WORLD_Z}) {
        DepthEncoding encoding{mapping, 0.001, 1, 5};
        encoding.reshaping = mapping == DM_DEPTH_INVERSE_Z ? Reshaping{0.6, 0.1} : Reshaping{};
        Plane<uint16_t> codes({160, 144}, 7);
        FixedDepthEncoding(encoding, 12).draw(raster, surface, codes);
        const double z = to_metres(raster.depth(80, 60));
        EXPECT_NEAR(codes(80, 60), encoding.code(mapping == DM_DEPTH_INVERSE_WORLD_Z ? 4.5 - z : z, 4095), 0.6);
        EXPECT_EQ(codes(3, 3), 7);
    }
}

TEST(ProxyDepth, GivesEachTrianglesMotion)
{
    const Surface before = standing_body();
    const Surface now = standing_body(DM_METRE / 10);
    const Raster raster = raster_of(now, front_camera(2.52));
    std::vector<TriangleMotion> motion;
    find_triangle_motion(now, raster.vertices(), before, raster_of(before, front_camera()).vertices(), {{}, 16},
                         motion);
    const TriangleMotion chest = motion[raster.triangle(87, 50)];
    EXPECT_TRUE(chest.known);
    EXPECT_NEAR(chest.x / 256.0, -170 * 0.1 / 2.4, 0.2);
    EXPECT_EQ(chest.code_change, 20);
    find_triangle_motion(now, raster.vertices(), {}, {}, {{}, 16}, motion);
    EXPECT_FALSE(motion[0].known);
}

} // namespace
} // namespace dm
