#include "model/viewer/viewer_state.h"

#include <cmath>
#include <gtest/gtest.h>

namespace dm {
namespace {

TEST(ViewerState, OneParticleIsThePredictedMean)
{
    const ViewerState earlier{1, {{{170, 0, 2}}}};
    const ViewerState latest{1.5, {{{179, 3, 2}, 1}, {{-177, 3, 2}, 1}}};
    EXPECT_EQ(predict_orbits(latest, &earlier, 2, {1, false, 5, 5}), (std::vector<Orbit>{{181, 3, 2}}));
    EXPECT_EQ(predict_orbits(latest, &earlier, 2, {1, true, 5, 5}), (std::vector<Orbit>{{192, 6, 2}}));
}

TEST(ViewerState, AMovingViewerIsLessCertain)
{
    const ViewerState earlier{0, {{{-10, 0, 0}}}};
    const ViewerState latest{1, {{}}};
    const auto [low, high] = std::ranges::minmax(predict_orbits(latest, &earlier, 2, {20, true}), {}, &Orbit::yaw);
    EXPECT_NEAR(low.yaw, 0, 1);
    EXPECT_NEAR(high.yaw, 20, 1);
}

TEST(ViewerState, ResamplesByWeight)
{
    const ViewerState state{0, {{{-30, 0, 0}, 3}, {{0, 0, 0}, 0}, {{40, 0, 0}, 1}}};
    const std::vector<Orbit> orbits = predict_orbits(state, nullptr, 0, {20});
    EXPECT_EQ(std::ranges::count(orbits, Orbit{-30, 0, 0}), 15);
    EXPECT_EQ(std::ranges::count(orbits, Orbit{40, 0, 0}), 5);
}

TEST(ViewerState, DiffusesWithTimeAndRepeatsWithItsSeed)
{
    const ViewerState state{0, {{}}};
    const auto predict = [&](uint32_t seed) { return predict_orbits(state, nullptr, 0.2, {200, false, 3, 20, seed}); };
    double squares = 0;
    for (const Orbit& orbit : predict(1))
        squares += orbit.yaw * orbit.yaw;
    EXPECT_NEAR(std::sqrt(squares / 200), 5, 0.05);
    EXPECT_EQ(predict(1), predict(1));
    EXPECT_NE(predict(1), predict(2));
}

} // namespace
} // namespace dm
