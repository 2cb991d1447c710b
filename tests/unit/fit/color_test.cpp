#include "model/body/raster.h"
#include "tests/support/fit_trial.h"

#include <gtest/gtest.h>
#include <numeric>

namespace dm::test {
namespace {

StudioSettings color_studio(int views)
{
    StudioSettings studio;
    studio.views = views;
    studio.size = {240, 216};
    studio.color = studio.backdrop = true;
    return studio;
}

TEST(ColorFit, LearnsTheRoomFromFramesThatAllShowSomeone)
{
    FitTrial trial(color_studio(5));
    for (int frame = 0; frame < 20; ++frame) {
        trial.film(frame / 15.0);
        trial.preview(1.0F / 15);
    }
    for (int frame = 0; frame < 6; ++frame) {
        trial.film(frame / 30.0);
        const FitScore score = trial.score(trial.fit());
        ASSERT_TRUE(score.found);
        EXPECT_LT(score.joint_error, 0.06);
        EXPECT_FALSE(score.flipped);
    }
}

TEST(ColorFit, FindsNobodyInAPictureThatNeverChanges)
{
    FitTrial trial(color_studio(3));
    trial.film(0);
    for (int frame = 0; frame < 3; ++frame)
        EXPECT_TRUE(trial.fit().pose.actors.empty());
}

/// A wedge 30 cm long, which looks different from every side.
std::shared_ptr<const Mesh> small_wedge()
{
    constexpr int cm = DM_METRE / 100;
    Mesh mesh{{{"wedge", -1, {}}}, {}, {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}};
    for (const Point& corner : {Point{-8, -5, -4}, {22, -5, -4}, {-8, 15, -4}, {-8, -5, 9}})
        mesh.vertices.push_back({{corner[0] * cm, corner[1] * cm, corner[2] * cm}});
    return std::make_shared<Mesh>(mesh);
}

Plane<Rgb> picture_of(const Surface& surface, const Rig& rig)
{
    Plane<Rgb> color(rig.frame_size, {30, 60, 120});
    Raster raster;
    for (const View& view : rig.views) {
        raster.draw(surface, FixedCamera(view));
        for (int y = 0; y < view.rect.height; ++y)
            for (int x = 0; x < view.rect.width; ++x)
                if (raster.triangle(x, y) != no_triangle)
                    color(view.rect.x + x, view.rect.y + y) = {220, 120, 40};
    }
    return color;
}

struct WedgeError {
    double farthest = 0;    ///< of a corner from its true place, in metres
    double wrong_share = 0; ///< the pixels that differ, over those of the wedge
};

/// In the last of some frames.
WedgeError follow_wedge(int views, bool give_first_pose)
{
    StudioSettings studio = color_studio(views);
    studio.distance = 0.6;
    const Rig rig = Studio(studio).rig();
    fit::Settings settings;
    settings.mesh = small_wedge();
    ActorPose truth = ActorPose::rest(settings.mesh->joints);
    truth.translation = {0, DM_METRE * 95 / 100, 0};
    truth.joints[0].angles = {4000, 2000, -3000};
    if (give_first_pose)
        settings.first_pose.actors = {truth};
    const Executor executor;
    fit::ColorFitter fitter(settings, executor);

    Surface seen, fitted;
    for (int frame = 0; frame < 12; ++frame) {
        seen.clear();
        seen.add(settings.mesh, truth);
        fitted.clear();
        for (const ActorPose& pose : fitter.fit(to_color_frame(rig, picture_of(seen, rig)), nullptr, 0.03F).pose.actors)
            fitted.add(settings.mesh, pose);
        truth.translation[0] += DM_METRE / 150;
        truth.joints[0].angles[2] += 300;
    }
    double farthest = fitted.vertices.empty() ? 1 : 0;
    for (size_t corner = 0; corner < fitted.vertices.size(); ++corner)
        for (int axis = 0; axis < 3; ++axis)
            farthest =
                std::max(farthest, std::abs(to_metres(fitted.vertices[corner][axis] - seen.vertices[corner][axis])));
    const Plane<Rgb> picture = picture_of(seen, rig);
    const auto area = std::ranges::count_if(picture, [](const Rgb& pixel) { return pixel.r > 100; });
    const double wrong = std::inner_product(picture.begin(), picture.end(), picture_of(fitted, rig).begin(), 0.0,
                                            std::plus{}, std::not_equal_to{});
    return {farthest, wrong / static_cast<double>(area)};
}

TEST(ColorFit, FindsAndFollowsASmallRigidObject)
{
    EXPECT_LT(follow_wedge(4, false).farthest, 0.02);
}

TEST(ColorFit, FollowsARigidObjectInOneViewFromAGivenPose)
{
    // One outline of a plain object leaves its distance and tilt open, so only the picture is judged.
    EXPECT_LT(follow_wedge(1, true).wrong_share, 0.15);
}

} // namespace
} // namespace dm::test
