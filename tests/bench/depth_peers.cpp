// Codes raw 16-bit frames with CharLS, libjxl or LERC on one thread, and decodes them again.
//
// Usage: bench_depth_peers jpegls|jpegxl|lerc SETTING WIDTH HEIGHT INPUT OUTPUT
// SETTING is the error bound, or JPEG XL's effort. Prints the coded bytes, and the CPU seconds to encode and to decode.

#include "model/bytes.h"
#include "model/plane.h"

#include <Lerc_c_api.h>
#include <charls/charls.h>
#include <ctime>
#include <fstream>
#include <iostream>
#include <jxl/decode_cxx.h>
#include <jxl/encode_cxx.h>
#include <map>

namespace dm {
namespace {

using Depth = Plane<uint16_t>;

size_t pixel_count(const Depth& depth)
{
    return static_cast<size_t>(depth.width()) * depth.height();
}

size_t byte_count(const Depth& depth)
{
    return pixel_count(depth) * sizeof(uint16_t);
}

void require(bool succeeded, const char* what)
{
    if (!succeeded)
        fail_data(what, " failed");
}

size_t encode_jpegls(const Depth& depth, int bound, Bytes& buffer)
{
    charls::jpegls_encoder encoder;
    encoder.frame_info({static_cast<uint32_t>(depth.width()), static_cast<uint32_t>(depth.height()), 16, 1})
        .near_lossless(bound)
        .destination(buffer);
    return encoder.encode(depth.row(0), byte_count(depth));
}

void decode_jpegls(ByteSpan coded, Depth& depth)
{
    charls::jpegls_decoder(coded.data(), coded.size(), true).decode(depth.row(0), byte_count(depth));
}

constexpr JxlPixelFormat jxl_format{1, JXL_TYPE_UINT16, JXL_NATIVE_ENDIAN, 0};

size_t encode_jpegxl(const Depth& depth, int effort, Bytes& buffer)
{
    const JxlEncoderPtr encoder = JxlEncoderMake(nullptr);
    JxlBasicInfo info;
    JxlEncoderInitBasicInfo(&info);
    info.xsize = depth.width();
    info.ysize = depth.height();
    info.bits_per_sample = 16;
    info.num_color_channels = 1;
    info.uses_original_profile = JXL_TRUE;
    JxlColorEncoding gray;
    JxlColorEncodingSetToSRGB(&gray, JXL_TRUE);
    JxlEncoderFrameSettings* settings = JxlEncoderFrameSettingsCreate(encoder.get(), nullptr);
    require(!JxlEncoderSetBasicInfo(encoder.get(), &info) && !JxlEncoderSetColorEncoding(encoder.get(), &gray) &&
                !JxlEncoderSetFrameLossless(settings, JXL_TRUE) &&
                !JxlEncoderFrameSettingsSetOption(settings, JXL_ENC_FRAME_SETTING_EFFORT, effort) &&
                !JxlEncoderAddImageFrame(settings, &jxl_format, depth.row(0), byte_count(depth)),
            "setting up JPEG XL");
    JxlEncoderCloseInput(encoder.get());
    uint8_t* next = buffer.data();
    size_t room = buffer.size();
    require(!JxlEncoderProcessOutput(encoder.get(), &next, &room), "encoding JPEG XL");
    return buffer.size() - room;
}

void decode_jpegxl(ByteSpan coded, Depth& depth)
{
    const JxlDecoderPtr decoder = JxlDecoderMake(nullptr);
    require(!JxlDecoderSubscribeEvents(decoder.get(), JXL_DEC_FULL_IMAGE) &&
                !JxlDecoderSetInput(decoder.get(), coded.data(), coded.size()) &&
                JxlDecoderProcessInput(decoder.get()) == JXL_DEC_NEED_IMAGE_OUT_BUFFER &&
                !JxlDecoderSetImageOutBuffer(decoder.get(), &jxl_format, depth.row(0), byte_count(depth)) &&
                JxlDecoderProcessInput(decoder.get()) == JXL_DEC_FULL_IMAGE,
            "decoding JPEG XL");
}

constexpr unsigned lerc_uint16 = 3;

/// Holes go in LERC's own mask, which keeps them exact.
size_t encode_lerc(const Depth& depth, int bound, Bytes& buffer)
{
    Bytes valid(pixel_count(depth));
    std::transform(depth.begin(), depth.end(), valid.begin(), [](uint16_t code) { return code != 0; });
    unsigned size = 0;
    require(!lerc_encode(depth.row(0), lerc_uint16, 1, depth.width(), depth.height(), 1, 1, valid.data(), bound,
                         buffer.data(), buffer.size(), &size),
            "encoding LERC");
    return size;
}

void decode_lerc(ByteSpan coded, Depth& depth)
{
    Bytes valid(pixel_count(depth));
    require(!lerc_decode(coded.data(), coded.size(), 1, valid.data(), 1, depth.width(), depth.height(), 1, lerc_uint16,
                         depth.row(0)),
            "decoding LERC");
}

struct Peer {
    size_t (*encode)(const Depth& depth, int setting, Bytes& buffer);
    void (*decode)(ByteSpan coded, Depth& depth);
};

double cpu_seconds()
{
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

void run_peer(const Peer& peer, int setting, Size size, std::istream& input, std::ostream& output)
{
    Depth depth(size);
    Depth decoded(size);
    Bytes buffer(2 * byte_count(depth) + 1024);
    size_t bytes = 0;
    double encoding = 0;
    double decoding = 0;
    while (input.read(reinterpret_cast<char*>(depth.row(0)), byte_count(depth))) {
        const double start = cpu_seconds();
        const size_t coded = peer.encode(depth, setting, buffer);
        const double middle = cpu_seconds();
        peer.decode({buffer.data(), coded}, decoded);
        decoding += cpu_seconds() - middle;
        encoding += middle - start;
        bytes += coded;
        output.write(reinterpret_cast<const char*>(decoded.row(0)), byte_count(decoded));
    }
    require(bytes > 0 && output.flush(), "reading or writing the frames");
    std::cout << bytes << ' ' << encoding << ' ' << decoding << '\n';
}

} // namespace
} // namespace dm

int main(int count, char** words)
try {
    const std::map<std::string, dm::Peer> peers{{"jpegls", {dm::encode_jpegls, dm::decode_jpegls}},
                                                {"jpegxl", {dm::encode_jpegxl, dm::decode_jpegxl}},
                                                {"lerc", {dm::encode_lerc, dm::decode_lerc}}};
    if (count != 7 || !peers.contains(words[1]))
        dm::fail_usage("usage: bench_depth_peers jpegls|jpegxl|lerc SETTING WIDTH HEIGHT INPUT OUTPUT");
    std::ifstream input(words[5], std::ios::binary);
    std::ofstream output(words[6], std::ios::binary);
    dm::run_peer(peers.at(words[1]), std::stoi(words[2]), {std::stoi(words[3]), std::stoi(words[4])}, input, output);
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
