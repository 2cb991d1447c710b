#include "avcodec/common/chunk.h"
#include "avcodec/proxydepth/predictive/value_table.h"
#include "tests/unit/proxydepth/depth_stream.h"

#include <gtest/gtest.h>

namespace dm::test {
namespace {

Size random_size(std::mt19937& random)
{
    return {1 + static_cast<int>(random() % 90), 1 + static_cast<int>(random() % 60)};
}

/// Every pixel is within bound(x, y, source), and every invalid value is exactly where it was.
template <class Bound>
testing::AssertionResult holds_bound(const std::vector<Depth>& clip, const std::vector<Depth>& decoded,
                                     const DepthEncoding& encoding, const Bound& bound)
{
    for (size_t frame = 0; frame < clip.size(); ++frame) {
        if (decoded[frame].size() != clip[frame].size())
            return testing::AssertionFailure() << "frame " << frame << " did not decode";
        for (int y = 0; y < clip[frame].height(); ++y)
            for (int x = 0; x < clip[frame].width(); ++x) {
                const uint16_t source = clip[frame](x, y);
                const uint16_t result = decoded[frame](x, y);
                const bool is_exact = encoding.is_invalid(source) || encoding.is_invalid(result);
                if (std::abs(source - result) > (is_exact ? 0 : bound(x, y, source)))
                    return testing::AssertionFailure()
                           << source << " became " << result << " at " << x << ", " << y << " of frame " << frame;
            }
    }
    return testing::AssertionSuccess();
}

std::vector<Bytes> bytes_of(const std::vector<Packet>& packets)
{
    std::vector<Bytes> bytes(packets.size());
    std::ranges::transform(packets, bytes.begin(), &Packet::data);
    return bytes;
}

TEST(ProxyDepth, RandomClipsAreLossless)
{
    const std::array formats{"gray16le", "gray16be", "gray12le", "gray"};
    for (int seed = 0; seed < 120; ++seed) {
        std::mt19937 random(seed);
        const DepthSettings settings{depth_options(seed % 3), formats[seed % 4]};
        const auto clip =
            random_clip(random, random_size(random), 7, (1 << pixel_format(settings.format).bit_depth) - 1);
        ASSERT_TRUE(decode_depth(encode_depth(clip, settings)) == clip) << "seed " << seed;
    }
}

TEST(ProxyDepth, RandomBoundsHoldAndInvalidValuesStayExact)
{
    for (int seed = 0; seed < 150; ++seed) {
        std::mt19937 random(seed);
        const auto clip = random_clip(random, random_size(random), 7, 65535);
        Rig rig = Rig::single_view(clip[0].size());
        rig.depth.invalid = {0, 65535, clip[0](0, 0)};
        std::shuffle(rig.depth.invalid.begin(), rig.depth.invalid.end(), random);
        rig.depth.invalid.resize(seed % 4);
        DepthSettings settings{
            depth_options(seed % 3, seed % 5 == 0 ? 0 : 1 + static_cast<int>(random() % (1 << random() % 16)))};
        settings.options.rel_error = seed % 5 < 2 ? 0.001 * static_cast<double>(1 + random() % 100) : 0;
        settings.rig = rig.to_side_data();
        const auto bound = [&](int /*x*/, int /*y*/, int source) {
            const DMProxyDepthOptions& options = settings.options;
            return std::min(options.max_error ? options.max_error : 1e9,
                            options.rel_error > 0 ? options.rel_error * source : 1e9);
        };
        ASSERT_TRUE(holds_bound(clip, decode_depth(encode_depth(clip, settings)), rig.depth, bound)) << "seed " << seed;
    }
}

TEST(ProxyDepth, TheDisparityBoundHoldsOnReshapedDepth)
{
    std::mt19937 random(3);
    Depth depth({64, 64});
    for (uint16_t& code : depth)
        code = static_cast<uint16_t>(1 + random() % 2000);
    Rig rig = Rig::single_view(depth.size());
    rig.views[0].camera = Camera{.size = depth.size(), .K = {500, 0, 32, 0, 500, 32, 0, 0, 1}};
    rig.depth = {DM_DEPTH_INVERSE_Z, 0.001, 0.5, 12, {0}, {1, 0, false}};
    DepthSettings settings{depth_options()};
    settings.options.disparity_error = 1;
    settings.options.baseline = 0.1;
    settings.rig = rig.to_side_data();
    const Depth decoded = decode_depth(encode_depth({depth}, settings))[0];
    const auto disparity = [&](int code) { return 50 / rig.depth.distance(code, 65535); };
    const auto bound = [&](int x, int y, int source) {
        return std::abs(disparity(decoded(x, y)) - disparity(source)) <= 1 ? 65535 : 0;
    };
    EXPECT_TRUE(holds_bound({depth}, {decoded}, rig.depth, bound));
    EXPECT_FALSE(decoded == depth);
}

TEST(ProxyDepth, ARefusedTableStaysAsItWas)
{
    proxydepth::ValueTable table;
    RangeEncoder coder;
    std::vector<uint16_t> moved;
    table.grow(coder, {5, 9}, moved);
    EXPECT_THROW(table.grow(coder, {1, 9}, moved), Error);
    EXPECT_EQ(table.values(), (std::vector<uint16_t>{5, 9}));
}

TEST(ProxyDepth, RegionsTightenAndLoosenTheBound)
{
    const std::array regions{DMRegion{sizeof(DMRegion), 5, 30, 7, 41, -1, 5},
                             DMRegion{sizeof(DMRegion), 0, 99, 30, 99, 1, 1}};
    const auto bound = [](int x, int y, int /*source*/) {
        return y >= 5 && y < 30 && x >= 7 && x < 41 ? 1 : x >= 30 ? 40 : 6;
    };
    bool was_loosened = false;
    for (int seed = 0; seed < 20; ++seed) {
        std::mt19937 random(seed);
        const auto clip = random_clip(random, {70, 50}, 4, 65535);
        DepthSettings settings{depth_options(seed % 3, 6)};
        settings.options.roi_error = 1;
        settings.options.weight_error = 40;
        ByteWriter(settings.regions).fixed(regions);
        const auto decoded = decode_depth(encode_depth(clip, settings));
        ASSERT_TRUE(holds_bound(clip, decoded, {}, bound)) << "seed " << seed;
        was_loosened |= !holds_bound(clip, decoded, {}, [](int, int, int) { return 6; });
    }
    EXPECT_TRUE(was_loosened);
}

TEST(ProxyDepth, EverySimdTargetAndThreadCountGivesTheSameBytes)
{
    for (int seed = 0; seed < 18; ++seed) {
        std::mt19937 random(seed);
        const auto clip = random_clip(random, {130, 70}, 4, 65535);
        DepthSettings settings{depth_options(seed % 3, seed % 2 * 7)};
        settings.options.slices = 2;
        const auto packets = encode_depth(clip, settings);
        const auto decoded = decode_depth(packets);
        settings.threads = 3;
        for (const DMSimdLevel level : {DM_SIMD_NONE, DM_SIMD_SSE4, DM_SIMD_ALL}) {
            dm_limit_simd(level);
            EXPECT_TRUE(bytes_of(encode_depth(clip, settings)) == bytes_of(packets))
                << "seed " << seed << ", level " << level;
            EXPECT_TRUE(decode_depth(packets, 3) == decoded) << "seed " << seed << ", level " << level;
        }
    }
}

TEST(ProxyDepth, ALostPacketNeverGivesAWrongPicture)
{
    std::mt19937 random(1);
    const auto clip = random_clip(random, {40, 30}, 12, 65535);
    const auto packets = encode_depth(clip, {});
    for (size_t lost = 0; lost < 10; ++lost) {
        DepthDecoder decoder;
        for (size_t frame = 0; frame < clip.size(); ++frame) {
            if (frame == lost)
                continue;
            const bool is_spoilt = frame > lost && frame / 5 == lost / 5;
            EXPECT_TRUE(decoder.decode(packets[frame].data) == (is_spoilt ? Depth() : clip[frame]))
                << lost << " " << frame;
        }
    }
}

TEST(ProxyDepth, DamageBehindAValidChecksumLeavesTheNextKeyFrameExact)
{
    for (int seed = 0; seed < 30; ++seed) {
        std::mt19937 random(seed);
        const auto clip = random_clip(random, {60, 40}, 2, 65535);
        const auto packets = encode_depth(clip, {depth_options(seed % 3)});
        DepthDecoder decoder;
        for (int trial = 0; trial < 20; ++trial) {
            Bytes damaged;
            for (const Chunk& chunk : read_chunks(packets[trial % 2].data)) {
                Bytes payload(chunk.payload.begin(), chunk.payload.end());
                if (chunk.payload.size() > 20 || trial % 5 == 0)
                    payload[random() % payload.size()] ^= 1 << random() % 8;
                write_chunk(damaged, chunk.type, payload);
            }
            decoder.decode(damaged);
            ASSERT_TRUE(decoder.decode(packets[0].data) == clip[0]) << "seed " << seed << ", trial " << trial;
        }
    }
}

} // namespace
} // namespace dm::test
