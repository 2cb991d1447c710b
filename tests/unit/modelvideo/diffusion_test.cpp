#include "avcodec/modelvideo/eed_inpainting.h"
#include "avcodec/modelvideo/kernels.h"
#include "avcodec/modelvideo/tonal.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <numeric>
#include <random>

namespace dm::modelvideo {
namespace {

template <class T>
Grid<T> random_grid(Size size, int low, int high, std::mt19937& random)
{
    Grid<T> grid(size);
    for_each_position(
        size, [&](int x, int y) { grid(x, y) = static_cast<T>(std::uniform_int_distribution(low, high)(random)); });
    return grid;
}

template <class Check>
void on_every_target(Check&& check)
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        SCOPED_TRACE(hwy::TargetName(target));
        hwy::SetSupportedTargetsForTest(target);
        check();
    }
    hwy::SetSupportedTargetsForTest(0);
}

TEST(ModelVideoKernels, AnisotropicStepMatchesItsReference)
{
    const Size size{37, 9};
    std::mt19937 random(1);
    Conductances links;
    for (Grid<int16_t>* grid : {&links.east, &links.south, &links.south_east, &links.south_west})
        *grid = random_grid<int16_t>(size, -32, 128, random);
    const auto from = random_grid<int32_t>(size, -max_diffused, max_diffused, random);
    on_every_target([&] {
        Grid<int32_t> to(size);
        anisotropic_step(links, 32, from, to);
        for_each_position(size, [&](int x, int y) {
            int64_t flux = 64;
            for (const auto& [grid, dx, dy] : {std::tuple{&links.east, 1, 0},
                                               {&links.south, 0, 1},
                                               {&links.south_east, 1, 1},
                                               {&links.south_west, -1, 1}})
                flux += int64_t{(*grid)(x, y)} * (from(x + dx, y + dy) - from(x, y)) +
                        int64_t{(*grid)(x - dx, y - dy)} * (from(x - dx, y - dy) - from(x, y));
            ASSERT_EQ(to(x, y),
                      std::clamp<int64_t>(from(x, y) + (((flux >> 7) * 32 + 32) >> 6), -max_diffused, max_diffused));
        });
    });
}

TEST(ModelVideoKernels, RelaxMatchesItsReference)
{
    const Size size{37, 9};
    std::mt19937 random(2);
    const auto keep = random_grid<int16_t>(size, 0, 6554, random);
    const auto source = random_grid<int16_t>(size, -32768, 32767, random);
    const auto from = random_grid<int16_t>(size, -15000, 15000, random);
    const auto saturated = [](int value) { return std::clamp(value, -32768, 32767); };
    on_every_target([&] {
        Grid<int16_t> to(size);
        relax(keep, source, from, to);
        for_each_position(size, [&](int x, int y) {
            int sum = from(x, y);
            for (const int neighbour : {from(x - 1, y), from(x + 1, y), from(x, y - 1), from(x, y + 1)})
                sum = saturated(sum + neighbour);
            ASSERT_EQ(to(x, y), saturated(((sum * keep(x, y) + 16384) >> 15) + source(x, y)));
        });
    });
}

class ModelVideoInpainter : public testing::Test {
protected:
    ModelVideoInpainter()
    {
        blocks(3, 0) = 0;
        for (int index = 0; index < 40; ++index) {
            points.push_back({index * 29 % 64, 16 + index * 11 % 31});
            values.push_back(static_cast<float>(index * 37 % 150 - 50));
        }
    }

    static constexpr Size size{64, 48};
    Plane<uint8_t> blocks{{4, 3}, 1};
    std::vector<Position> points;
    std::vector<float> values;
    std::mt19937 random{3};
};

TEST_F(ModelVideoInpainter, ComesCloseToTheSteadyState)
{
    Grid<float> exact(size);
    for (int sweep = 0; sweep < 1500; ++sweep) {
        for_each_position(size, [&](int x, int y) {
            const auto found = std::ranges::find(points, Position{x, y});
            if (found != points.end())
                exact(x, y) = values[found - points.begin()];
            else if (blocks(x / 16, y / 16) != 0)
                exact(x, y) = (exact(x - 1, y) + exact(x + 1, y) + exact(x, y - 1) + exact(x, y + 1)) / 4;
        });
    }
    std::vector<int16_t> fixed;
    for (const float value : values)
        fixed.push_back(static_cast<int16_t>(16 * value));
    Inpainter<int16_t> inpainter(blocks, 4, points);
    const Grid<int16_t>& solved = inpainter.inpaint(fixed);
    double error = 0;
    double energy = 0;
    for_each_position(size, [&](int x, int y) {
        error += std::pow(solved(x, y) / 16.0 - exact(x, y), 2);
        energy += std::pow(exact(x, y), 2);
    });
    EXPECT_LT(error, 0.02 * energy);
    EXPECT_EQ(solved(points[5].x, points[5].y), fixed[5]);
    EXPECT_EQ(solved(55, 15), 0);
}

TEST_F(ModelVideoInpainter, GatherIsTheTranspose)
{
    Inpainter<float> inpainter(blocks, 4, points);
    const auto picture = random_grid<float>(size, 0, 9, random);
    double forward = 0;
    const Grid<float>& solved = inpainter.inpaint(values);
    for_each_position(size, [&](int x, int y) { forward += solved(x, y) * picture(x, y); });
    const std::vector<float> gathered = inpainter.gather(picture);
    EXPECT_NEAR(std::inner_product(values.begin(), values.end(), gathered.begin(), 0.0) / forward, 1, 1e-4);
}

TEST_F(ModelVideoInpainter, FittedValuesBeatSampledOnes)
{
    Inpainter<float> inpainter(blocks, 4, points);
    Grid<float> target(size);
    for_each_position(size, [&](int x, int y) { target(x, y) = 50 * std::sin(x / 5.0F); });
    EXPECT_GT(fit_values(inpainter, target, 5).removed, 1.2 * fit_values(inpainter, target, 0).removed);
}

TEST(ModelVideoEed, JoinsAnEdgeBetweenSparsePixels)
{
    Plane<int16_t> known({33, 33}, unknown_pixel);
    for (int y = 0; y < 33; y += 8)
        for (const int x : {0, 14, 18, 32})
            known(x, y) = x < 16 ? 0 : 200;
    const Plane<uint8_t> picture = to_samples(inpaint_by_eed(known));
    EXPECT_EQ(picture(18, 8), 200);
    // Halfway between two rows of known pixels, homogeneous diffusion keeps about a third of the step.
    EXPECT_GT(picture(18, 12) - picture(14, 12), 150);
}

} // namespace
} // namespace dm::modelvideo
