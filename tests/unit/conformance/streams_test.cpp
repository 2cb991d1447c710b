// Holds any compiler and CPU to the checksums that ffmpeg gave when the streams were made.

#include "avcodec/modelvideo/modelvideo.h"
#include "avcodec/proxydepth/api.h"
#include "avcodec/spiht4d/spiht4d.h"
#include "tests/support/stored_stream.h"

#include <fstream>
#include <gtest/gtest.h>
#include <hwy/targets.h>
#include <zlib.h>

namespace dm::test {
namespace {

using Frames = std::vector<std::unique_ptr<OwnedFrame>>;

std::filesystem::path stream_path(const std::string& name, const char* extension)
{
    return std::filesystem::path(DM_TESTS_FOLDER) / "conformance" / (name + extension);
}

std::vector<std::string> stream_names()
{
    std::vector<std::string> names;
    for (const auto& entry : std::filesystem::directory_iterator(stream_path("", "")))
        if (entry.path().extension() == ".mkv")
            names.push_back(entry.path().stem());
    std::ranges::sort(names);
    return names;
}

Frames decode_stream(const StoredStream& stream, int threads)
{
    TestHost host(threads);
    const DecoderHandle decoder = make_decoder(stream.codec, host.raw());
    Frames frames;
    for (const Bytes& packet : stream.packets)
        if (!frames.emplace_back(decode(*decoder, packet)))
            fail_data(host.log());
    return frames;
}

std::vector<uLong> frame_checksums(const Frames& frames)
{
    std::vector<uLong> sums;
    for (const auto& owned : frames) {
        const DMFrame& frame = owned->raw();
        uLong sum = 0;
        for (int plane = 0; plane < frame.format.plane_count; ++plane)
            sum = crc32(sum, frame.data[plane], frame.linesize[plane] * owned->frame().plane<uint8_t>(plane).height());
        sums.push_back(sum);
    }
    return sums;
}

std::vector<uLong> stored_checksums(const std::string& name)
{
    std::ifstream file(stream_path(name, ".sums"));
    std::vector<uLong> sums;
    std::string kind;
    for (uLong sum = 0; file >> kind >> std::hex >> sum;)
        if (kind == "frame")
            sums.push_back(sum);
    return sums;
}

std::vector<Bytes> encode_again(const std::string& codec, const Frames& frames, int threads)
{
    TestHost host(threads);
    const DMFrame& first = frames.front()->raw();
    const DMStreamSettings settings{first.width, first.height, first.format, 0, 0, 4, 0, 30};
    DMProxyDepthOptions depth{};
    depth.preset = DM_PRESET_MEDIUM;
    depth.max_error = 6;
    depth.roi_error = -1;
    const DMSpihtOptions texture{
        0.3, -1, DM_SPIHT_CDF97, DM_SPIHT_FILL_AUTO, DM_SPIHT_MASK_AUTO, DM_SPIHT_CODER_CONTEXT, 0, -1};
    const DMModelVideoOptions color{
        30, 12, DM_BACKGROUND_SURPLUSES, DM_TEXTURE_VERTEX, 128, DM_HALFTONE_ELECTROSTATIC, 0, 8, 5, 1, 5};
    DMEncoder* made = nullptr;
    check_status(codec == "proxydepth" ? dm_proxydepth_encoder_create(host.raw(), settings, &depth, &made)
                 : codec == "spiht4d"  ? dm_spiht4d_encoder_create(host.raw(), &settings, &texture, &made)
                                       : dm_modelvideo_encoder_create(host.raw(), settings, &color, &made),
                 "create an encoder");
    const EncoderHandle encoder(made, dm_encoder_free);
    std::vector<Packet> packets;
    for (const auto& frame : frames)
        encode(*encoder, frame.get(), packets);
    encode(*encoder, nullptr, packets);
    std::vector<Bytes> bytes(packets.size());
    std::ranges::transform(packets, bytes.begin(), &Packet::data);
    return bytes;
}

TEST(StoredStreams, DecodeAsEverOnEverySimdTargetAndThreadCount)
{
    ASSERT_GE(stream_names().size(), 20U);
    for (const DMSimdLevel level : {DM_SIMD_NONE, DM_SIMD_SSE4, DM_SIMD_ALL}) {
        dm_limit_simd(level);
        for (const std::string& name : stream_names())
            EXPECT_EQ(frame_checksums(decode_stream(StoredStream(stream_path(name, ".mkv")), 1 + level)),
                      stored_checksums(name))
                << name << ", level " << level;
    }
    EXPECT_NE(hwy::SupportedTargets() & ~(HWY_SCALAR | HWY_EMU128), 0) << "no SIMD was tested";
}

TEST(StoredStreams, TheirFramesEncodeAlikeOnEverySimdTargetAndThreadCount)
{
    for (const char* name : {"depth-slow-proxy", "spiht4d-atlas", "modelvideo-default"}) {
        const StoredStream stream(stream_path(name, ".mkv"));
        const Frames frames = decode_stream(stream, 1);
        dm_limit_simd(DM_SIMD_NONE);
        const std::vector<Bytes> plain = encode_again(stream.codec, frames, 1);
        dm_limit_simd(DM_SIMD_ALL);
        EXPECT_TRUE(encode_again(stream.codec, frames, 3) == plain) << name;
    }
}

} // namespace
} // namespace dm::test
