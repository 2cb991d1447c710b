#include "model/body/proxy_depth.h"
#include "tests/support/fit_trial.h"
#include "tests/support/test_frame.h"

#include <gtest/gtest.h>

namespace dm::test {
namespace {

StudioSettings noisy_studio(int views, Scenery scenery = Scenery::none)
{
    StudioSettings studio;
    studio.views = views;
    studio.size = {240, 216};
    studio.scenery = scenery;
    studio.sensor.noise = SensorNoise::time_of_flight;
    return studio;
}

void expect_follows(FitTrial& trial, double start, int frames, double most_error)
{
    for (int frame = 0; frame < frames; ++frame) {
        trial.film(start + frame / 30.0);
        const FitScore score = trial.score(trial.fit());
        ASSERT_TRUE(score.found) << "frame " << frame;
        EXPECT_LT(score.joint_error, most_error) << "frame " << frame;
        EXPECT_FALSE(score.flipped) << "frame " << frame;
    }
}

TEST(DepthFit, FollowsSomeoneInARoom)
{
    FitTrial trial(noisy_studio(4, Scenery::room));
    expect_follows(trial, 0, 20, 0.04);
}

TEST(DepthFit, FollowsSomeoneFromOneView)
{
    FitTrial trial(noisy_studio(1, Scenery::floor));
    expect_follows(trial, 1, 20, 0.08);
}

TEST(DepthFit, FindsUpWhateverTheWorldAxesAndTheCamerasRoll)
{
    FitTrial trial(noisy_studio(4));
    trial.film(0.5);
    // Each picture goes upside down, and the world's axes x, y, z become y, z, x.
    for (View& view : trial.rig.views) {
        const Plane<uint16_t> upright(trial.depth.view().crop(view.rect));
        Plane<uint16_t> turned(upright.size());
        std::ranges::reverse_copy(upright, turned.begin());
        trial.depth.view().crop(view.rect).copy_from(turned);
        Camera camera = view.camera.value_or(Camera{});
        for (auto row = camera.R.begin(); row != camera.R.end(); row += 3)
            std::rotate(row, row + 2, row + 3);
        std::for_each_n(camera.R.begin(), 6, [](double& value) { value = -value; });
        camera.t = {-camera.t[0], -camera.t[1], camera.t[2]};
        view.camera = camera;
    }
    const fit::Result result = trial.fit();
    ASSERT_EQ(result.pose.actors.size(), 1);
    const std::vector<JointFrame> fitted =
        pose_joints(human_skeleton(result.model.bodies[0].shape), result.pose.actors[0]);
    const std::vector<JointFrame> truth = pose_joints(human_skeleton(), trial.truth.actors[0]);
    for (const int joint : {joint_neck, joint_left_wrist, joint_right_ankle})
        for (int axis = 0; axis < 3; ++axis)
            EXPECT_NEAR(to_metres(fitted[joint].position[(axis + 1) % 3]), to_metres(truth[joint].position[axis]),
                        0.05);
}

TEST(DepthFit, RecoversFromAJump)
{
    FitTrial trial(noisy_studio(4));
    expect_follows(trial, 0, 3, 0.04);
    for (int frame = 0; frame < 3; ++frame) {
        trial.film(3 + frame / 30.0);
        trial.fit();
    }
    expect_follows(trial, 3.1, 3, 0.04);
}

TEST(DepthFit, NoticesLeavingAndEntering)
{
    FitTrial trial(noisy_studio(4));
    expect_follows(trial, 0, 2, 0.04);
    trial.depth.view().fill(0);
    for (int frame = 0; frame < 40; ++frame)
        EXPECT_TRUE(trial.fit().pose.actors.empty());
    expect_follows(trial, 2, 2, 0.04);
}

TEST(DepthFit, KeepsFollowingBehindAnObstacleAndWithAViewMissing)
{
    FitTrial trial(noisy_studio(2, Scenery::floor));
    expect_follows(trial, 0, 2, 0.05);
    trial.rig.views[1].missing = true;
    for (int frame = 2; frame < 8; ++frame) {
        trial.film(frame / 30.0);
        trial.depth.view().crop({0, 140, 240, 76}).fill(900);
        const FitScore score = trial.score(trial.fit());
        EXPECT_TRUE(score.found);
        EXPECT_LT(score.joint_error, 0.08);
    }
}

TEST(DepthFit, KeepsActorsApartUpToTheLimit)
{
    StudioSettings studio = noisy_studio(6);
    studio.cast.actors = 2;
    fit::Settings settings;
    settings.actors = 3;
    FitTrial trial(studio, settings);
    std::optional<uint32_t> first_id;
    for (int frame = 0; frame < 8; ++frame) {
        trial.film(frame / 30.0);
        const fit::Result result = trial.fit();
        ASSERT_EQ(result.pose.actors.size(), 2);
        EXPECT_LT(trial.score(result, 0).joint_error, 0.04);
        EXPECT_LT(trial.score(result, 1).joint_error, 0.04);
        EXPECT_EQ(trial.score(result).id, first_id.value_or(trial.score(result).id));
        first_id = trial.score(result).id;
    }
    FitTrial limited(studio);
    limited.film(0);
    EXPECT_EQ(limited.fit().pose.actors.size(), 1);
}

TEST(DepthFit, TakesNoBoardOrNoiseForAPerson)
{
    FitTrial trial(noisy_studio(1));
    trial.depth.view().fill(0);
    trial.depth.view().crop({95, 40, 50, 130}).fill(2500);
    EXPECT_TRUE(trial.fit().pose.actors.empty());
    trial.restart();
    uint32_t state = 1;
    std::ranges::generate(trial.depth, [&] { return (state = state * 1664525 + 1013904223) >> 20; });
    EXPECT_TRUE(trial.fit().pose.actors.empty());
}

TEST(DepthFit, TakesNoBoxOfHumanSizeForAPerson)
{
    FitTrial trial(noisy_studio(6));
    Mesh box{{{"box", -1, {}}}, {}, {}};
    for (int corner = 0; corner < 8; ++corner)
        box.vertices.push_back({{(corner & 1) * DM_METRE * 44 / 100, (corner >> 1 & 1) * DM_METRE * 17 / 10,
                                 (corner >> 2) * DM_METRE * 28 / 100}});
    for (const auto& [across, along, out] : {std::array{1U, 2U, 4U}, {2U, 4U, 1U}, {4U, 1U, 2U}})
        for (const uint32_t base : {0U, out}) {
            box.triangles.push_back({base, base + across, base + along});
            box.triangles.push_back({base + across + along, base + across, base + along});
        }
    Surface surface;
    surface.add(std::make_shared<Mesh>(box), ActorPose::rest(box.joints));
    trial.depth.view().fill(0);
    Raster raster;
    for (const View& view : trial.rig.views) {
        raster.draw(surface, FixedCamera(view));
        FixedDepthEncoding(trial.rig.depth, 16).draw(raster, surface, trial.depth.view().crop(view.rect));
    }
    ASSERT_GT(std::ranges::max(trial.depth), 0);
    EXPECT_TRUE(trial.fit().pose.actors.empty());
}

TEST(DepthFit, IsTheSameOnAnyNumberOfThreads)
{
    FitTrial trial(noisy_studio(3));
    TestHost threads(4);
    const Host host = threads.host();
    fit::DepthFitter threaded({}, host);
    for (int frame = 0; frame < 3; ++frame) {
        trial.film(frame / 30.0);
        const fit::Result result = trial.fit();
        EXPECT_EQ(result.pose.actors.size(), 1);
        EXPECT_EQ(threaded.fit({trial.rig, trial.depth, 16}, nullptr, 1.0F / 30).pose, result.pose);
    }
}

} // namespace
} // namespace dm::test
