#include "avcodec/spiht4d/fill.h"
#include "avcodec/spiht4d/haar.h"
#include "avcodec/spiht4d/wavelet.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <random>

namespace dm::spiht4d {
namespace {

/// Everything that a kernel may read or write.
struct KernelData {
    static constexpr size_t count = 203;

    std::array<std::vector<int16_t>, 3> words;
    std::vector<uint8_t> pixels, mask;

    explicit KernelData(unsigned seed)
    {
        std::mt19937 random(seed);
        for (size_t index = 0; index < 3 * count; ++index) {
            for (auto& row : words)
                row.push_back(random() % 4 == 0 ? absent
                                                : static_cast<int16_t>(static_cast<int16_t>(random()) >> seed % 5));
            pixels.push_back(random() % 2 ? 0 : random());
            mask.push_back(random() % 3 ? 255 : 0);
        }
    }

    void run(const Kernels& kernels, int which)
    {
        int16_t* a = words[0].data();
        int16_t* b = words[1].data();
        int16_t* c = words[2].data();
        switch (which) {
        case 0:
            return kernels.scale(a, b, c, -6131, count);
        case 1:
            return kernels.split(a, b, c, count);
        case 2:
            return kernels.merge(a, b, c, count);
        case 3:
            return kernels.haar_forward(a, b, count);
        case 4:
            return kernels.haar_inverse(a, b, count);
        case 5:
            return kernels.keep(a, mask.data(), count);
        case 6:
            return kernels.clear(a, mask.data(), count);
        case 7:
            return kernels.load_plane(pixels.data(), a, count);
        case 8:
            return kernels.load_rgb(pixels.data(), a, b, c, count);
        case 9:
            return kernels.find_lit_rgb(pixels.data(), mask.data(), count);
        case 10:
            return kernels.store_plane(a, mask.data(), 16, 17, pixels.data(), count);
        case 11:
            return kernels.store_rgb(a, b, c, mask.data(), 1, pixels.data(), count);
        default:
            return kernels.lift(a, b, c, {(which & 1) != 0, (which & 2) != 0, 19206}, count);
        }
    }

    bool operator==(const KernelData&) const = default;
};

TEST(SpihtKernels, EveryTargetMatchesThePlainOnes)
{
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        for (unsigned seed = 0; seed < 20; ++seed) {
            for (int which = 0; which < 16; ++which) {
                KernelData plain(seed);
                KernelData fast = plain;
                plain.run(plain_kernels, which);
                fast.run(best_kernels(), which);
                ASSERT_TRUE(plain == fast) << hwy::TargetName(target) << ", kernel " << which;
            }
        }
    }
    hwy::SetSupportedTargetsForTest(0);
}

TEST(SliceTransform, InvertsOnAnyShape)
{
    const Layout layout(1, 1, {45, 70}, 3, 2);
    std::mt19937 random(2);
    for (const Wavelet wavelet : {Wavelet::haar, Wavelet::cdf97}) {
        std::vector<int16_t> samples(layout.slice_size());
        std::ranges::generate(samples,
                              [&] { return random() % 3 == 0 ? absent : static_cast<int>(random() % 4096) - 2048; });
        std::vector<int16_t> copy = samples;
        SliceTransform transform(layout, wavelet);
        transform.forward(copy.data());
        EXPECT_NE(copy, samples);
        EXPECT_EQ(std::ranges::count(copy, absent), std::ranges::count(samples, absent));
        transform.inverse(copy.data());
        for (size_t index = 0; index < samples.size(); ++index)
            ASSERT_NEAR(copy[index], samples[index], 16) << index;
    }
}

TEST(SliceTransform, TheEdgeOfAFlatShapeCostsNothing)
{
    const Layout layout(1, 1, {64, 64}, 2, 1);
    std::vector<int16_t> samples(layout.slice_size(), absent);
    PlaneView<int16_t>(samples.data(), 64, 64, 128).crop({5, 9, 38, 27}).fill(1600);
    SliceTransform(layout, Wavelet::cdf97).forward(samples.data());
    for (int index = 0; index < 64 * 64; ++index) {
        const bool is_low = index % 64 < 16 && index / 64 < 16;
        EXPECT_TRUE(samples[index] == absent || std::abs(samples[index] - (is_low ? 1600 : 0)) <= 4) << index;
    }
}

TEST(HaarTransform, InvertsExactlyForAnyCountsAndShapes)
{
    std::mt19937 random(3);
    for (const auto& [views, instants] : {std::pair{1, 1}, {3, 5}, {8, 8}, {7, 1}}) {
        const Layout layout(views, instants, {8, 8}, 1, 1);
        const HaarPlan plan(layout, true);
        const size_t count = layout.slices() * layout.slice_size();
        Volume<int16_t> samples;
        Volume<uint8_t> shape;
        samples.resize(layout.slices(), layout.slice_size());
        shape.resize(layout.slices(), layout.slice_size());
        for (size_t index = 0; index < count; ++index) {
            shape[0][index] = random() % 2 ? 255 : 0;
            samples[0][index] = shape[0][index] ? static_cast<int>(random() % 4096) - 2048 : absent;
        }
        const std::vector<int16_t> before(samples[0], samples[0] + count);
        haar_forward(layout, plan, samples, Executor());
        haar_inverse(layout, plan, shape, samples, Executor());
        plain_kernels.keep(samples[0], shape[0], count);
        EXPECT_TRUE(std::equal(before.begin(), before.end(), samples[0])) << views << "x" << instants;
    }
}

TEST(PyramidFill, TakesTheMeanOfTheSmallestCellWithAUsedTexel)
{
    const Layout layout(2, 2, {8, 8}, 1, 1);
    Volume<int16_t> samples;
    samples.resize(4, 64);
    std::fill_n(samples[0], 4 * 64, absent);
    samples[layout.slice(0, 0)][0] = 100;
    samples[layout.slice(1, 1)][9] = 300;
    samples[layout.slice(1, 0)][63] = 1000;
    fill_from_pyramid(layout, samples, Executor());
    EXPECT_EQ(samples[layout.slice(0, 0)][0], 100);
    EXPECT_EQ(samples[layout.slice(0, 1)][1], 200);
    EXPECT_EQ(samples[layout.slice(0, 1)][4 * 8 + 4], 1000);
    EXPECT_EQ(samples[layout.slice(1, 1)][7], 600);
}

} // namespace
} // namespace dm::spiht4d
