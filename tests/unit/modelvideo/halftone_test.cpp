#include "avcodec/modelvideo/force_field.h"
#include "avcodec/modelvideo/halftone.h"

#include <cmath>
#include <gtest/gtest.h>

namespace dm::modelvideo {
namespace {

/// Three times as dense on the right as on the left.
Plane<float> two_tones()
{
    Plane<float> density({128, 64}, 1);
    density.view().crop({64, 0, 64, 64}).fill(3);
    return density;
}

int on_the_right(const std::vector<Dot>& dots)
{
    return static_cast<int>(std::ranges::count_if(dots, [](const Dot& dot) { return dot.position.x >= 64; }));
}

TEST(ModelVideoForces, MatchTheDirectSum)
{
    std::vector<Vector2> charges;
    ForceField field({200, 120}, 4);
    for (int index = 0; index < 300; ++index) {
        charges.push_back({std::fmod(index * 61.8F, 199.0F), std::fmod(index * 27.3F, 119.0F)});
        field.add_charge(charges.back(), 1);
    }
    field.solve();
    float error = 0;
    float size = 0;
    for (const Vector2& at : charges) {
        Vector2 direct;
        for (const Vector2& other : charges)
            direct += soft_force(at - other, field.radius());
        error += (field.at(at) - direct).dot(field.at(at) - direct);
        size += direct.dot(direct);
    }
    EXPECT_LT(std::sqrt(error / size), 0.08);
}

TEST(ModelVideoHalftone, ParticlesFollowTheDensityAndKeepApart)
{
    const std::vector<Dot> dots = electrostatic_halftone(two_tones(), 200, {});
    ASSERT_EQ(dots.size(), 200U);
    EXPECT_NEAR(on_the_right(dots), 150, 8);
    double nearest_pair = INFINITY;
    for (size_t first = 0; first < dots.size(); ++first)
        for (size_t second = 0; second < first; ++second)
            nearest_pair = std::min(nearest_pair, std::hypot(dots[first].position.x - dots[second].position.x,
                                                             dots[first].position.y - dots[second].position.y));
    EXPECT_GE(nearest_pair, 3);
}

TEST(ModelVideoHalftone, SettledParticlesStayWithinHalfTheirSpacing)
{
    std::vector<Position> start;
    for (const Dot& dot : electrostatic_halftone(two_tones(), 200, {}))
        start.push_back(dot.position);
    double travelled = 0;
    for (const Dot& dot : electrostatic_halftone(two_tones(), 200, start)) {
        ASSERT_NE(dot.origin, no_origin);
        travelled += std::hypot(dot.position.x - start[dot.origin].x, dot.position.y - start[dot.origin].y);
    }
    EXPECT_LT(travelled / 200, 3);
}

TEST(ModelVideoHalftone, FloydSteinbergGivesTheCount)
{
    const std::vector<Dot> dots = floyd_steinberg(two_tones(), 800);
    EXPECT_NEAR(std::ssize(dots), 800, 1);
    EXPECT_NEAR(on_the_right(dots), 600, 20);
}

TEST(ModelVideoHalftone, NoDensityGivesNoDots)
{
    EXPECT_TRUE(electrostatic_halftone(Plane<float>({8, 8}), 5, {}).empty());
    EXPECT_TRUE(floyd_steinberg(Plane<float>({8, 8}), 5).empty());
}

} // namespace
} // namespace dm::modelvideo
