#include "avcodec/common/chunk.h"
#include "avcodec/proxydepth/sequence.h"
#include "tests/unit/proxydepth/depth_stream.h"

#include <gtest/gtest.h>

namespace dm::test {
namespace {

/// The packet with one byte of its picture changed, under a checksum that fits.
Bytes with_changed_picture(ByteSpan packet, std::mt19937& random)
{
    Bytes changed;
    for (const Chunk& chunk : read_chunks(packet)) {
        Bytes payload(chunk.payload.begin(), chunk.payload.end());
        if (chunk.type == proxydepth::chunk_picture)
            payload[random() % payload.size()] ^= 1 + random() % 255;
        write_chunk(changed, chunk.type, payload);
    }
    return changed;
}

TEST(Bitplane, SurvivesDamageThatTheChecksumMisses)
{
    std::mt19937 random(5);
    DepthSettings settings;
    settings.options.coder = DM_CODER_BITPLANE;
    int refused = 0;
    for (int trial = 0; trial < 300; ++trial) {
        const std::vector<Depth> clip = random_clip(random, {1 + trial % 70, 1 + trial % 9}, 2, UINT16_MAX);
        const std::vector<Packet> packets = encode_depth(clip, settings);
        DepthDecoder decoder;
        if (trial % 2 != 0)
            decoder.decode(packets[0].data);
        refused += decoder.decode(with_changed_picture(packets[trial % 2].data, random)).empty();
        ASSERT_EQ(decoder.decode(packets[0].data), clip[0]);
        ASSERT_EQ(decoder.decode(packets[1].data), clip[1]);
    }
    EXPECT_GT(refused, 0);
}

} // namespace
} // namespace dm::test
