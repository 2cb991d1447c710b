#include "avcodec/common/chunk.h"
#include "avcodec/modelvideo/modelvideo.h"
#include "avcodec/modelvideo/stream.h"
#include "tests/support/test_codec.h"
#include "tests/unit/modelvideo/pictures.h"

#include <gmock/gmock.h>
#include <random>

namespace dm::modelvideo {
namespace {

using namespace dm::test;
using testing::HasSubstr;

constexpr Rect whole{0, 0, 77, 50};

/// The built-in body, three metres in front of the camera.
void add_actor(const Frame& frame, int step, uint32_t id)
{
    Rig rig = Rig::single_view(whole.size());
    rig.content = DM_CONTENT_COLOR;
    rig.views[0].camera = Camera{whole.size(), {70, 0, 38, 0, 70, 25, 0, 0, 1}};
    frame.set_rig(rig);
    ActorPose actor = ActorPose::rest(Body().build()->joints, id);
    actor.translation = {step * DM_METRE / 16, 0, 3 * DM_METRE};
    frame.set_side_data(DM_SIDE_POSE, Pose{{actor}}.to_side_data());
}

class ModelVideoCodec : public testing::Test {
protected:
    /// Six frames of a moving disc. With actors, another one takes over in the fifth.
    std::vector<Packet> encode_clip(bool with_actors)
    {
        DMEncoder* made = nullptr;
        const DMStreamSettings settings{whole.width, whole.height, pixel_format("yuv420p"), 1, 2, 250, 0, 30};
        EXPECT_EQ(dm_modelvideo_encoder_create(host.raw(), settings, &options, &made), 0);
        const EncoderHandle encoder(made, dm_encoder_free);
        std::vector<Packet> packets;
        for (int index = 0; index < 6; ++index) {
            const OwnedFrame frame(whole.size(), "yuv420p");
            store_view(test::striped_picture(whole.size(), 10 + 7 * index), frame.frame(), whole);
            if (with_actors)
                add_actor(frame.frame(), index, index / 4);
            encode(*encoder, &frame, packets);
            EXPECT_EQ(std::ssize(packets), std::max(index + 2 - options.lookahead, 0));
        }
        encode(*encoder, nullptr, packets);
        return packets;
    }

    DecoderHandle make_decoder()
    {
        DMDecoder* made = nullptr;
        EXPECT_EQ(dm_modelvideo_decoder_create(host.raw(), {}, &made), 0);
        return {made, dm_decoder_free};
    }

    double decoded_error(const std::vector<Packet>& packets)
    {
        const DecoderHandle decoder = make_decoder();
        double sum = 0;
        for (int index = 0; index < 6; ++index) {
            const auto frame = decode(*decoder, packets.at(index).data);
            if (!frame)
                return INFINITY;
            sum += test::mean_squared_error(load_view(frame->frame(), whole),
                                            test::striped_picture(whole.size(), 10 + 7 * index));
        }
        return sum / 6;
    }

    TestHost host;
    DMModelVideoOptions options{
        60, 12, DM_BACKGROUND_SURPLUSES, DM_TEXTURE_VERTEX, 128, DM_HALFTONE_ELECTROSTATIC, 0, 8, 5, 1, 5};
};

TEST_F(ModelVideoCodec, DecoderSeesTheErrorThatTheEncoderReports)
{
    for (int variant = 0; variant < 8; ++variant) {
        options.carry = variant & 1;
        options.texture = options.halftone = variant >> 1 & 1;
        const std::vector<Packet> packets = encode_clip(variant >= 4);
        const double reported = std::stod(host.log().substr(host.log().rfind("MSE ") + 4));
        EXPECT_NEAR(decoded_error(packets), reported, 0.001) << "variant " << variant << "\n" << host.log();
    }
}

TEST_F(ModelVideoCodec, RefusesAGapInThePackets)
{
    const std::vector<Packet> packets = encode_clip(false);
    const DecoderHandle decoder = make_decoder();
    EXPECT_FALSE(decode(*decoder, packets[1].data));
    EXPECT_THAT(host.log(), HasSubstr("without the key frame"));
    EXPECT_TRUE(decode(*decoder, packets[0].data));
    EXPECT_FALSE(decode(*decoder, packets[2].data));
    EXPECT_THAT(host.log(), HasSubstr("a packet is missing"));
    EXPECT_FALSE(decode(*decoder, packets[0].data, 1000));
    EXPECT_THAT(host.log(), HasSubstr("-max_pixels"));
}

/// Changes a few bytes of one chunk, and gives it a valid checksum.
Bytes forged(ByteSpan packet, std::mt19937& random)
{
    Bytes result;
    const std::vector<Chunk> chunks = read_chunks(packet);
    const size_t victim = random() % chunks.size();
    for (size_t index = 0; index < chunks.size(); ++index) {
        Bytes payload(chunks[index].payload.begin(), chunks[index].payload.end());
        for (int count = 0; count < 2 && index == victim && !payload.empty(); ++count)
            payload[random() % payload.size()] = random() % 4 == 0 ? 0 : random();
        write_chunk(result, chunks[index].type, payload);
    }
    return result;
}

TEST_F(ModelVideoCodec, SurvivesDamageThatPassesTheChecksums)
{
    std::mt19937 random(5);
    for (int variant = 0; variant < 2; ++variant) {
        options.texture = options.background_coder = variant;
        const std::vector<Packet> packets = encode_clip(true);
        const DecoderHandle decoder = make_decoder();
        int refused = 0;
        for (int trial = 0; trial < 60; ++trial)
            for (int index = 0; index < 3; ++index)
                refused += !decode(
                    *decoder, index == trial % 3 ? forged(packets[index].data, random) : packets[index].data, 20000);
        EXPECT_GT(refused, 0);
        EXPECT_TRUE(decode(*decoder, packets[0].data));
    }
}

} // namespace
} // namespace dm::modelvideo
