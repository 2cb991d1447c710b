#include "avcodec/common/chunk.h"

#include <algorithm>
#include <libdeflate.h>

namespace dm {
namespace {

uint32_t checksum(ByteSpan data)
{
    return libdeflate_crc32(0, data.data(), data.size());
}

size_t least_key_packet_size(int64_t pixels)
{
    constexpr int64_t free_pixels = 1 << 22;
    constexpr int64_t pixels_per_byte = 4096;
    return std::max<int64_t>(pixels - free_pixels, 0) / pixels_per_byte;
}

} // namespace

uint32_t write_chunk(Bytes& packet, uint8_t type, ByteSpan payload)
{
    const size_t start = packet.size();
    ByteWriter writer(packet);
    writer.u8(type);
    writer.block(payload);
    const uint32_t sum = checksum(ByteSpan(packet).subspan(start));
    writer.fixed(sum);
    return sum;
}

Chunk read_chunk(ByteReader& packet)
{
    const ByteSpan start = ByteReader(packet).rest();
    Chunk chunk;
    chunk.type = packet.u8();
    chunk.payload = packet.block();
    chunk.checksum = checksum(start.first(start.size() - packet.remaining()));
    if (packet.fixed<uint32_t>() != chunk.checksum)
        fail_data("the packet is damaged: the checksum of a chunk of type ", chunk.type, " is wrong");
    return chunk;
}

std::vector<Chunk> read_chunks(ByteSpan packet)
{
    std::vector<Chunk> chunks;
    for (ByteReader reader(packet, "the packet"); !reader.at_end();)
        chunks.push_back(read_chunk(reader));
    return chunks;
}

void skip_unknown_chunk(const Chunk& chunk)
{
    if (chunk.type < first_optional_chunk)
        fail_data("the packet holds a chunk of type ", chunk.type, ", which needs a later release of depthmovie");
}

void pad_key_packet(Bytes& packet, int64_t pixels)
{
    if (const size_t least = least_key_packet_size(pixels); packet.size() < least)
        write_chunk(packet, chunk_padding, Bytes(least - packet.size()));
}

void check_key_packet_size(ByteSpan packet, int64_t pixels)
{
    if (const size_t least = least_key_packet_size(pixels); packet.size() < least)
        fail_data("a key packet of ", packet.size(), " bytes claims ", pixels, " pixels, which take at least ", least,
                  " bytes");
}

Bytes make_extradata(std::string_view tag, int version)
{
    Bytes extradata(tag.begin(), tag.end());
    // Four bytes, because AVI pads extradata to an even length.
    ByteWriter(extradata).fixed(static_cast<uint32_t>(version));
    return extradata;
}

void check_extradata(ByteSpan extradata, std::string_view tag, int version)
{
    if (extradata.empty())
        return;
    ByteReader reader(extradata, "the extradata");
    if (!std::ranges::equal(reader.bytes(tag.size()), tag))
        fail_data("the extradata does not start with ", tag);
    check_format_version(reader.fixed<uint32_t>(), version);
}

void check_format_version(uint64_t found, int supported)
{
    if (found < 1 || found > static_cast<uint64_t>(supported))
        fail_data("the stream has format version ", found, ", and this release of depthmovie reads up to version ",
                  supported);
}

} // namespace dm
