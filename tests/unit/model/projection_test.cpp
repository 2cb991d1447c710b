#include "model/unprojector.h"

#include <gtest/gtest.h>

namespace dm::test {
namespace {

constexpr Camera wide_lens{.size = {64, 48},
                           .K = {40, 0, 31, 0, 41, 24, 0, 0, 1},
                           .R = {0.8, 0, 0.6, 0, 1, 0, -0.6, 0, 0.8},
                           .t = {0.5, 0, 1},
                           .distortion = {-0.2, 0.05, 0.001, -0.002}};

TEST(Projection, RaysProjectToTheirPixels)
{
    const Projection projection(wide_lens);
    for (const Eigen::Vector2d& pixel : {Eigen::Vector2d(0, 0), Eigen::Vector2d(63, 47), Eigen::Vector2d(20.5, 30)})
        EXPECT_LT((projection.pixel(3 * projection.ray(pixel.x(), pixel.y())).value() - pixel).norm(), 1e-6);
    EXPECT_FALSE(projection.pixel({0, 0, -1}));
}

TEST(Projection, PointsPastTheFoldOfTheLensAreNotSeen)
{
    Camera barrel = wide_lens;
    barrel.distortion = {-0.2};
    EXPECT_TRUE(Projection(barrel).pixel({1, 0, 1}));
    EXPECT_FALSE(Projection(barrel).pixel({2.2, 0, 1}));
}

TEST(Unprojector, WorldZCodesLandOnTheirPlane)
{
    Unprojector unprojector;
    unprojector.set_view({"a", {0, 0, 64, 48}, wide_lens, false}, {DM_DEPTH_INVERSE_WORLD_Z, 1, 2, 8, {7}}, 8);
    EXPECT_NEAR(unprojector.projection().to_world(unprojector.point(40, 9, 85).cast<double>()).z(), 4, 1e-5);
    EXPECT_EQ(unprojector.z(40, 9, 7), 0);
}

} // namespace
} // namespace dm::test
