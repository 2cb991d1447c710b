#include "model/warp/view_weights.h"

#include "model/projection.h"
#include "tests/support/test_frame.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace dm::warp {
namespace {

constexpr Size view_size{163, 121};
constexpr Rgb card_color{250, 10, 10};

/// A camera that looks along z from (x, 0, 0).
Camera camera_at(double x, Size size = view_size)
{
    Camera camera{view_size, {150, 0, 81, 0, 150, 60, 0, 0, 1}};
    camera.t = {-x, 0, 0};
    return camera.scaled_to(size);
}

struct Sample {
    double z;
    Rgb color;
};

/// A red card at z = 1.5 before a wall at z = 3, whose green and blue say where on it a point is.
Sample trace(const Projection& projection, int x, int y)
{
    const Eigen::Vector3d card = projection.to_world(1.5 * projection.ray(x, y));
    if (std::abs(card.x()) < 0.203 && std::abs(card.y()) < 0.253)
        return {1.5, card_color};
    const Eigen::Vector3d wall = projection.to_world(3 * projection.ray(x, y));
    return {3, {0, static_cast<uint8_t>(128 + 40 * wall.x()), static_cast<uint8_t>(128 + 40 * wall.y())}};
}

Rig rig_of(const std::vector<Camera>& cameras)
{
    Rig rig;
    for (const Camera& camera : cameras)
        rig.views.push_back({concat("cam", rig.views.size()), {0, 0, camera.size.width, camera.size.height}, camera});
    rig.lay_out_grid();
    return rig;
}

template <class T, class Pick>
Plane<T> film(const Rig& rig, Pick pick)
{
    Plane<T> frame(rig.frame_size);
    for (const View& view : rig.views) {
        const Projection projection(view.camera.value_or(Camera{}));
        for (int y = 0; y < view.rect.height; ++y)
            for (int x = 0; x < view.rect.width; ++x)
                frame(view.rect.x + x, view.rect.y + y) = pick(trace(projection, x, y));
    }
    return frame;
}

Plane<Rgb> photograph(const Rig& rig)
{
    return film<Rgb>(rig, [](const Sample& sample) { return sample.color; });
}

struct Scene {
    explicit Scene(const std::vector<Camera>& cameras) : Scene(cameras, cameras) {}
    Scene(const std::vector<Camera>& depth_cameras, const std::vector<Camera>& color_cameras)
        : depth_rig(rig_of(depth_cameras)), color_rig(rig_of(color_cameras)), color(photograph(color_rig)),
          codes(film<uint16_t>(depth_rig, [](const Sample& sample) { return 1000 * sample.z; }))
    {
    }

    Plane<Rgb> draw(const Camera& camera, bool fill = true, const Executor& executor = {})
    {
        capture.load({depth_rig, codes, 16, color_rig, color}, {}, executor);
        Plane<Rgb> picture(camera.size);
        renderer.place(capture, camera, fill, executor);
        renderer.draw(capture, picture, executor);
        return picture;
    }

    Plane<float> weigh(const std::vector<Camera>& viewpoints, ViewWeights::Combine combine,
                       const Executor& executor = {})
    {
        capture.load({depth_rig, codes, 16, color_rig, {}}, {}, executor);
        return ViewWeights().weigh_blocks(capture, color_rig, viewpoints, combine, executor);
    }

    Rig depth_rig, color_rig;
    Plane<Rgb> color;
    Plane<uint16_t> codes;
    Capture capture;
    ViewRenderer renderer;
};

/// Pixels that differ from the true picture by more than `limit`, and are more than `slack` pixels from a true edge.
int count_wrong(const Plane<Rgb>& picture, const Camera& camera, int limit, int slack = 1)
{
    const Plane<Rgb> truth = photograph(rig_of({camera}));
    int wrong = 0;
    for (int y = slack; y < picture.height() - slack; ++y)
        for (int x = slack; x < picture.width() - slack; ++x) {
            const Rgb got = picture(x, y);
            const Rgb wanted = truth(x, y);
            const bool at_edge = truth(x - slack, y - slack).r != truth(x + slack, y + slack).r ||
                                 truth(x - slack, y + slack).r != truth(x + slack, y - slack).r;
            wrong += !at_edge && std::max({std::abs(got.r - wanted.r), std::abs(got.g - wanted.g),
                                           std::abs(got.b - wanted.b)}) > limit;
        }
    return wrong;
}

TEST(ViewRenderer, ARigCameraGivesItsOwnPictureEvenWhereItHasNoDepth)
{
    Scene scene({camera_at(-0.3), camera_at(0.3)});
    scene.codes.view().crop({0, 30, 100, 20}).fill(0);
    EXPECT_EQ(count_wrong(scene.draw(camera_at(-0.3)), camera_at(-0.3), 0, 0), 0);
}

TEST(ViewRenderer, EachCameraShowsWhatIsHiddenFromTheOther)
{
    Scene scene({camera_at(-0.3), camera_at(0.3)});
    EXPECT_EQ(count_wrong(scene.draw(camera_at(0.1)), camera_at(0.1), 2), 0);
}

TEST(ViewRenderer, FillsFromTheBackgroundWithNoSkin)
{
    Scene scene({camera_at(0)});
    const Plane<Rgb> picture = scene.draw(camera_at(0.3));
    EXPECT_EQ(count_wrong(picture, camera_at(0.3), 20), 0);
    // The strip that the card hid is 15 pixels wide, from x = 72.
    EXPECT_NE(picture(79, 60), Rgb{});
    EXPECT_EQ(scene.draw(camera_at(0.3), false)(79, 60), Rgb{});
}

TEST(ViewRenderer, MagnifiesWithoutCracks)
{
    Scene scene({camera_at(-0.3), camera_at(0.3)});
    const Camera large = camera_at(0, {4 * view_size.width, 4 * view_size.height});
    EXPECT_EQ(count_wrong(scene.draw(large, false), large, 2, 13), 0);
}

TEST(ViewRenderer, TakesColorFromSeparateCameras)
{
    Scene scene({camera_at(-0.3), camera_at(0.3)}, {camera_at(-0.2, {326, 242}), camera_at(0.36, {326, 242})});
    EXPECT_EQ(count_wrong(scene.draw(camera_at(0.05)), camera_at(0.05), 3, 2), 0);
}

TEST(ViewRenderer, FollowsDistortedTurnedAndMirroredLenses)
{
    Camera turned = camera_at(-0.3, {121, 121});
    turned.K = {0, 100, 60, -100, 0, 60, 0, 0, 1};
    turned.distortion = {0.1, -0.02, 0.003, -0.002};
    Camera mirrored = camera_at(0.3);
    mirrored.K[4] = -mirrored.K[4];
    Camera target = camera_at(0);
    target.distortion = {0.2};
    EXPECT_EQ(count_wrong(Scene({turned, mirrored}).draw(target), target, 4, 2), 0);
}

TEST(ViewRenderer, ForgetsTheFrameBefore)
{
    Scene scene({camera_at(0)});
    scene.draw(camera_at(0.1));
    std::ranges::fill(scene.codes, 0);
    EXPECT_EQ(scene.draw(camera_at(0.1), false), Plane<Rgb>(view_size));
}

TEST(ViewRenderer, IsTheSameOnEveryCpuAndThreadCount)
{
    Camera distorted = camera_at(0.3);
    distorted.distortion = {0.1};
    Scene scene({camera_at(-0.3), distorted, camera_at(0.5)});
    uint32_t noise = 1;
    for (uint16_t& code : scene.codes) {
        noise = noise * 1664525 + 1013904223;
        code = noise >> 24 == 0 ? 0 : code + (noise >> 26);
    }
    const std::vector viewpoints{camera_at(0.1, {201, 97}), camera_at(-0.9), camera_at(0.4)};
    const Plane<Rgb> picture = scene.draw(viewpoints[0]);
    const Plane<float> weights = scene.weigh(viewpoints, ViewWeights::Combine::mean);
    test::TestHost threads(3);
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        EXPECT_EQ(scene.draw(viewpoints[0], true, threads.host()), picture) << hwy::TargetName(target);
        EXPECT_EQ(scene.weigh(viewpoints, ViewWeights::Combine::mean, threads.host()), weights);
    }
    hwy::SetSupportedTargetsForTest(0);
}

TEST(ViewWeights, FollowAngleOcclusionAndTheWayOfCombining)
{
    Scene scene({camera_at(-0.6, {320, 240}), camera_at(0.6, {320, 240})});
    const auto weigh = [&](std::initializer_list<double> places, ViewWeights::Combine combine) {
        std::vector<Camera> viewpoints;
        for (const double x : places)
            viewpoints.push_back(camera_at(x, {320, 240}));
        return scene.weigh(viewpoints, combine);
    };
    using enum ViewWeights::Combine;
    // In row 1, blocks 12 and 27 show wall that both cameras see.
    EXPECT_NEAR(weigh({-0.6}, maximum)(12, 1), 1, 1e-3);
    EXPECT_NEAR(weigh({-0.6}, maximum)(27, 1), 0, 1e-3);
    EXPECT_NEAR(weigh({-0.6, 0.6}, maximum)(27, 1), 1, 1e-3);
    EXPECT_NEAR(weigh({-0.6, 0.6}, mean)(27, 1), 0.5, 1e-3);

    const Plane<float> between = weigh({0}, maximum);
    EXPECT_NEAR(between(13, 1), 0.5, 0.08);
    // Level with the card: wall that the card hides from the other camera, and wall that it hides from the viewer.
    EXPECT_NEAR(between(9, 7), 1, 1e-3);
    EXPECT_NEAR(between(13, 7), 0, 1e-3);
}

} // namespace
} // namespace dm::warp
