#include "tests/support/stored_stream.h"

#include "avcodec/modelvideo/modelvideo.h"
#include "avcodec/proxydepth/api.h"
#include "avcodec/spiht4d/spiht4d.h"

#include <fstream>
#include <iterator>

namespace dm::test {
namespace {

enum ElementId : uint64_t {
    id_segment = 0x8538067,
    id_tracks = 0x654ae6b,
    id_track = 0x2e,
    id_codec_private = 0x23a2,
    id_cluster = 0xf43b675,
    id_block_group = 0x20,
    id_block = 0x21,
    id_simple_block = 0x23,
};

/// Without the bit that marks its length.
uint64_t read_ebml_number(ByteReader& reader)
{
    const uint8_t first = reader.u8();
    uint64_t number = first ^ std::bit_floor(first);
    for (const uint8_t byte : reader.bytes(std::countl_zero(first)))
        number = number << 8 | byte;
    return number;
}

void read_elements(ByteSpan data, StoredStream& stream)
{
    for (ByteReader reader(data, "the Matroska file"); !reader.at_end();) {
        const uint64_t id = read_ebml_number(reader);
        const ByteSpan body = reader.bytes(read_ebml_number(reader));
        if (id == id_segment || id == id_tracks || id == id_track || id == id_cluster || id == id_block_group) {
            read_elements(body, stream);
        } else if (id == id_block || id == id_simple_block) {
            constexpr int track_time_and_flags = 4;
            stream.packets.emplace_back(body.begin() + track_time_and_flags, body.end());
        } else if (id == id_codec_private) {
            const std::string tag(body.begin() + 16, body.begin() + 20);
            stream.codec = tag == "PXDP" ? "proxydepth" : tag == "SP4D" ? "spiht4d" : "modelvideo";
        }
    }
}

} // namespace

Bytes read_file(const std::filesystem::path& path)
{
    std::ifstream file(path, std::ios::binary);
    if (!file)
        fail_usage("cannot read ", path.string());
    return {std::istreambuf_iterator<char>(file), {}};
}

StoredStream::StoredStream(const std::filesystem::path& path)
{
    read_elements(read_file(path), *this);
}

DecoderHandle make_decoder(std::string_view codec, const DMHost& host, const char* views)
{
    DMDecoder* made = nullptr;
    check_status(codec == "proxydepth" ? dm_proxydepth_decoder_create(host, {}, views, &made)
                 : codec == "spiht4d"  ? dm_spiht4d_decoder_create(host, {}, &made)
                                       : dm_modelvideo_decoder_create(host, {}, &made),
                 "create a decoder");
    return {made, dm_decoder_free};
}

} // namespace dm::test
