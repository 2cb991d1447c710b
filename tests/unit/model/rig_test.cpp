#include "model/rig.h"
#include "tests/support/expect_error.h"

namespace dm::test {
namespace {

Rig five_views()
{
    Rig rig;
    for (int index = 0; index < 5; ++index)
        rig.views.push_back({concat("cam", index), {0, 0, 10 + index, 20 - index}, std::nullopt, index == 3});
    rig.views[1].camera = Camera{.size = {11, 19}, .K = {0, 500, 5, -500, 0, 9, 0, 0, 1}, .t = {0.1, 0.2, 0.3}};
    rig.depth.invalid = {0, 65535};
    rig.lay_out_grid();
    return rig;
}

TEST(Rig, GridCellsHaveTheLargestSize)
{
    const Rig rig = five_views();
    EXPECT_EQ(rig.frame_size, (Size{42, 40}));
    EXPECT_EQ(rig.views[4].rect, (Rect{14, 20, 14, 16}));
}

TEST(Rig, SideDataRoundTrips)
{
    EXPECT_EQ(Rig::from_side_data(five_views().to_side_data()), five_views());
}

TEST(Rig, CutSideDataIsRefused)
{
    const Bytes data = five_views().to_side_data();
    for (size_t size = 0; size < data.size(); size += 7)
        EXPECT_TRUE(fails_with([&] { Rig::from_side_data(ByteSpan(data).first(size)); }, "cut short"));
}

TEST(Rig, ViewsAreFoundByNameNumberAndRange)
{
    EXPECT_EQ(five_views().find_views("cam4,0-2"), (std::vector{4, 0, 1, 2}));
    EXPECT_TRUE(fails_with([] { (void)five_views().find_views("5"); }, "no view '5'"));
    EXPECT_TRUE(fails_with([] { (void)five_views().find_views("1,cam1"); }, "twice"));
}

TEST(Rig, LimitsAndOverlapsAreRefused)
{
    Rig rig = five_views();
    rig.views[1].rect.x = 3;
    EXPECT_TRUE(fails_with([&] { rig.validate(); }, "overlap"));
    rig.views[0].rect.width = 20000;
    EXPECT_TRUE(fails_with([&] { rig.lay_out_grid(); }, "outside the limits"));
}

TEST(DepthEncoding, InverseRunsFromFarToNear)
{
    const DepthEncoding encoding{DM_DEPTH_INVERSE_Z, 1, 2, 8, {}};
    EXPECT_DOUBLE_EQ(encoding.distance(0, 255), 8);
    EXPECT_DOUBLE_EQ(encoding.distance(255, 255), 2);
    EXPECT_DOUBLE_EQ(encoding.code(4, 255), 85);
}

TEST(DepthEncoding, ReshapingIsPartOfTheMappingAndTravels)
{
    Rig rig = five_views();
    rig.depth = {DM_DEPTH_INVERSE_Z, 1, 2, 8, {0}, {0.75, 0.2, true}};
    // At 3.2 m k is 0.5, and the curve gives 0.3125.
    EXPECT_DOUBLE_EQ(rig.depth.code(3.2, 1000), 450);
    EXPECT_DOUBLE_EQ(rig.depth.distance(450, 1000), 3.2);
    EXPECT_DOUBLE_EQ(rig.depth.distance(100, 1000), 8);
    EXPECT_EQ(Rig::from_side_data(rig.to_side_data()), rig);
    rig.depth.reshaping.alpha = 1.5;
    EXPECT_TRUE(fails_with([&] { rig.validate(); }, "alpha 1.5"));
}

} // namespace
} // namespace dm::test
