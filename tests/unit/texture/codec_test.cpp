#include "avcodec/spiht4d/packet.h"
#include "avcodec/spiht4d/spiht4d.h"
#include "tests/support/test_codec.h"
#include "tests/unit/texture/texture_scene.h"

#include <gtest/gtest.h>
#include <random>

namespace dm::test {
namespace {

using Clip = std::vector<std::unique_ptr<OwnedFrame>>;
using Packets = std::vector<Packet>;

DMSpihtOptions at_rate(double bits_per_texel)
{
    return {bits_per_texel, -1, DM_SPIHT_CDF97, DM_SPIHT_FILL_AUTO, DM_SPIHT_MASK_AUTO, DM_SPIHT_CODER_CONTEXT, 0, -1};
}

/// A noisy pattern on a turning body.
Clip atlas_clip(int views, int frames, Size size = {72, 60})
{
    const Rig rig = ring_of_atlases(views, size);
    std::mt19937 random(1);
    AtlasSceneCache cache;
    Clip clip;
    for (int index = 0; index < frames; ++index) {
        const Frame frame = clip.emplace_back(std::make_unique<OwnedFrame>(rig.frame_size, "rgb24"))->frame();
        const Bytes pose = resting_pose(static_cast<int16_t>(index * 512));
        frame.set_rig(rig);
        frame.set_side_data(DM_SIDE_POSE, pose);
        frame.plane<Rgb>().fill({});
        const AtlasScene scene = cache.scene({}, pose, size);
        for (const View& view : rig.views) {
            Plane<uint8_t> mask(size);
            TexelVisibility().find(*scene.atlas, scene.surface, atlas_camera(view), mask);
            const auto level = [&](double phase) {
                return static_cast<uint8_t>(120 + 100 * std::sin(phase) + random() % 8);
            };
            for (int y = 0; y < size.height; ++y)
                for (int x = 0; x < size.width; ++x)
                    if (mask(x, y))
                        frame.plane<Rgb>().crop(view.rect)(x, y) = {level(x * 0.3), level(y * 0.2),
                                                                    level(x * y * 0.003)};
        }
    }
    return clip;
}

Packets encode_clip(const Clip& clip, const DMSpihtOptions& options, int key_interval = 4, int threads = 1)
{
    TestHost host(threads);
    const DMFrame& first = clip[0]->raw();
    const DMStreamSettings settings{first.width, first.height, first.format, 0, 0, key_interval, 0, 30};
    DMEncoder* made = nullptr;
    check_status(dm_spiht4d_encoder_create(host.raw(), &settings, &options, &made), "create the encoder");
    const EncoderHandle encoder(made, dm_encoder_free);
    Packets packets;
    for (const auto& frame : clip)
        encode(*encoder, frame.get(), packets);
    encode(*encoder, nullptr, packets);
    return packets;
}

Clip decode_clip(const Packets& packets, int threads = 1)
{
    TestHost host(threads);
    DMDecoder* made = nullptr;
    check_status(dm_spiht4d_decoder_create(host.raw(), {}, &made), "create the decoder");
    const DecoderHandle decoder(made, dm_decoder_free);
    Clip clip;
    for (const Packet& packet : packets)
        clip.push_back(decode(*decoder, packet.data, 1 << 16));
    return clip;
}

/// Over the used texels. Unless the stream has no masks, the unused ones must be the same.
double psnr(const Clip& original, const Clip& decoded, bool has_masks = true)
{
    double squares = 0;
    double count = 0;
    for (size_t index = 0; index < original.size(); ++index) {
        const auto before = original[index]->frame().plane<const Rgb>();
        const auto after = decoded.at(index)->frame().plane<const Rgb>();
        for (int y = 0; y < before.height(); ++y) {
            for (int x = 0; x < before.width(); ++x) {
                const Rgb a = before(x, y);
                const Rgb b = after(x, y);
                if (has_masks && (a == Rgb{}) != (b == Rgb{}))
                    return 0;
                count += a == Rgb{} ? 0 : 3;
                squares += a == Rgb{} ? 0 : std::pow(a.r - b.r, 2) + std::pow(a.g - b.g, 2) + std::pow(a.b - b.b, 2);
            }
        }
    }
    return 10 * std::log10(255 * 255 * count / squares);
}

Bytes joined(const Packets& packets)
{
    Bytes all;
    for (const Packet& packet : packets)
        ByteWriter(all).bytes(packet.data);
    return all;
}

TEST(Spiht4d, CodesAnyCountOfViewsAndFramesAlmostExactlyAtAHighRate)
{
    for (const auto& [views, frames, key_interval] : {std::array{1, 1, 8}, {3, 7, 5}, {5, 3, 1}, {8, 9, 8}}) {
        const Clip clip = atlas_clip(views, frames);
        const Packets packets = encode_clip(clip, at_rate(24), key_interval);
        ASSERT_EQ(packets.size(), clip.size());
        const Clip decoded = decode_clip(packets);
        EXPECT_GT(psnr(clip, decoded), 54) << views;
        for (int index = 0; index < frames; ++index) {
            EXPECT_EQ(packets[index].is_key, index % key_interval == 0);
            for (const DMSideData kind : {DM_SIDE_RIG, DM_SIDE_POSE})
                EXPECT_TRUE(
                    std::ranges::equal(decoded[index]->frame().side_data(kind), clip[index]->frame().side_data(kind)));
        }
    }
}

TEST(Spiht4d, KeepsTheRateAndGainsWithIt)
{
    const Clip clip = atlas_clip(4, 8);
    double last = 10;
    for (const double rate : {0.1, 0.2, 0.5, 1.0}) {
        const Packets packets = encode_clip(clip, at_rate(rate), 8);
        const double allowed = rate * 4 * 8 * 72 * 60 / 8;
        EXPECT_LE(joined(packets).size(), allowed);
        EXPECT_GE(joined(packets).size(), allowed - 9);
        const double quality = psnr(clip, decode_clip(packets));
        EXPECT_GT(quality, last + 0.5);
        last = quality;
    }
}

TEST(Spiht4d, EachDefaultBeatsThePapersSetting)
{
    const Clip clip = atlas_clip(4, 8, {128, 128});
    const auto quality = [&](int DMSpihtOptions::*option, int value) {
        DMSpihtOptions options = at_rate(0.2);
        options.*option = value;
        return psnr(clip, decode_clip(encode_clip(clip, options, 8)), options.mask != DM_SPIHT_MASK_NONE);
    };
    const double best = quality(&DMSpihtOptions::levels, 0);
    const double filled = quality(&DMSpihtOptions::fill, DM_SPIHT_FILL_PYRAMID);
    const double black = quality(&DMSpihtOptions::fill, DM_SPIHT_FILL_NONE);
    EXPECT_GT(best, filled);
    EXPECT_GT(filled, black);
    EXPECT_GT(black, 10);
    EXPECT_NEAR(quality(&DMSpihtOptions::mask, DM_SPIHT_MASK_NONE), filled, 0.1);
    for (const double other :
         {quality(&DMSpihtOptions::wavelet, DM_SPIHT_HAAR), quality(&DMSpihtOptions::coder, DM_SPIHT_CODER_RAW),
          quality(&DMSpihtOptions::mask, DM_SPIHT_MASK_JBIG), quality(&DMSpihtOptions::join_views, 0)}) {
        EXPECT_GT(best, other);
        EXPECT_GT(other, 20);
    }
}

TEST(Spiht4d, LoweringTheRateGivesTheBytesOfEncodingAtThatRate)
{
    const Clip clip = atlas_clip(3, 6);
    for (const double chroma_ratio : {-1.0, 0.0, 0.3}) {
        DMSpihtOptions options = at_rate(20);
        options.chroma_ratio = chroma_ratio;
        Packets packets = encode_clip(clip, options);
        for (const double rate : {30.0, 2.0, 0.77, 0.31, 0.3, 0.05}) {
            int warned = 0;
            for (Packet& packet : packets) {
                size_t size = packet.data.size();
                ASSERT_EQ(dm_spiht4d_lower_rate({}, rate, packet.data.data(), &size, &warned), 0);
                packet.data.resize(size);
            }
            options.bits_per_texel = rate;
            EXPECT_EQ(joined(packets), joined(encode_clip(clip, options, 4, 3))) << rate << " " << chroma_ratio;
        }
    }
}

TEST(Spiht4d, GivesChromaItsShare)
{
    DMSpihtOptions options = at_rate(1);
    options.chroma_ratio = 1.0 / 3;
    const Packets packets = encode_clip(atlas_clip(4, 4), options);
    const auto codes = spiht4d::split_segments(spiht4d::KeyPacket::parse(packets[0].data).texture, 3);
    EXPECT_NEAR(0.5 * (codes[1].size() + codes[2].size()) / codes[0].size(), 1.0 / 3, 0.03);
}

TEST(Spiht4d, SendsTheMaskOfAViewThatDiffersFromTheModel)
{
    const Clip clip = atlas_clip(3, 4);
    clip[1]->frame().plane<Rgb>().crop({10, 10, 30, 30}).fill({90, 50, 10});
    clip[2]->frame().plane<Rgb>().crop({80, 10, 30, 30}).fill({});
    clip[3]->frame().set_side_data(DM_SIDE_POSE, {});
    EXPECT_GT(psnr(clip, decode_clip(encode_clip(clip, at_rate(24)))), 54);
}

TEST(Spiht4d, ACutOrDamagedPacketGivesACoarserPictureOrAnError)
{
    const Clip clip = atlas_clip(2, 2);
    const Packets packets = encode_clip(clip, at_rate(4));
    const size_t preamble = spiht4d::KeyPacket::parse(packets[0].data).preamble.size();
    double last = 1;
    for (size_t at = 1; at < packets[0].data.size(); at += 1 + at / 4) {
        Packets cut = packets;
        cut[0].data.resize(at);
        Packets damaged = packets;
        damaged[0].data[at] ^= 0x10;
        const Clip from_cut = decode_clip(cut);
        const Clip from_damaged = decode_clip(damaged);
        ASSERT_EQ(from_cut[1] != nullptr, at >= preamble);
        ASSERT_EQ(from_damaged[1] != nullptr, at >= preamble);
        if (at >= preamble) {
            EXPECT_EQ(psnr(clip, from_cut), psnr(clip, from_damaged));
            EXPECT_GE(psnr(clip, from_cut), last);
            last = psnr(clip, from_cut);
        }
    }
    EXPECT_GT(last, 30);
}

TEST(Spiht4d, SurvivesChangesThatHaveValidChecksums)
{
    std::mt19937 random(4);
    DMSpihtOptions options = at_rate(2);
    int decoded = 0;
    for (const int mask : {DM_SPIHT_MASK_JBIG, DM_SPIHT_MASK_MODEL}) {
        options.mask = mask;
        const Packets packets = encode_clip(atlas_clip(2, 2), options);
        const std::vector<Chunk> chunks = read_chunks(packets[0].data);
        for (int trial = 0; trial < 100; ++trial) {
            Packets changed = packets;
            changed[0].data.clear();
            const size_t victim = trial % 3 == 0 ? 0 : random() % chunks.size();
            for (size_t index = 0; index < chunks.size(); ++index) {
                Bytes payload(chunks[index].payload.begin(), chunks[index].payload.end());
                if (index == victim && !payload.empty())
                    payload[random() % payload.size()] ^= 1 << random() % 8;
                write_chunk(changed[0].data, chunks[index].type, payload);
            }
            decoded += decode_clip(changed)[1] != nullptr;
        }
    }
    EXPECT_GT(decoded, 50);
    EXPECT_LT(decoded, 200);
}

} // namespace
} // namespace dm::test
