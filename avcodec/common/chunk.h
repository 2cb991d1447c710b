// Packet framing, as docs/format.md states it.
#pragma once

#include "model/bytes.h"

namespace dm {

/// Types below 0x10 mean the same in every codec; each codec numbers its own from 0x10.
enum CommonChunk : uint8_t {
    chunk_rig = 0x01,
    chunk_pose = 0x02,
    chunk_model = 0x03,
    chunk_padding = 0x80,
};

/// A decoder skips unknown chunks from this type up, and refuses unknown chunks below it.
inline constexpr uint8_t first_optional_chunk = 0x80;

struct Chunk {
    uint8_t type = 0;
    ByteSpan payload;
    uint32_t checksum = 0;
};

/// Appends the type, the length, the payload and their CRC-32, which it returns.
uint32_t write_chunk(Bytes& packet, uint8_t type, ByteSpan payload);

/// Reads the next chunk. Throws if it is cut short or its checksum is wrong.
Chunk read_chunk(ByteReader& packet);
std::vector<Chunk> read_chunks(ByteSpan packet);

/// Throws unless the chunk is optional. Call it for every type that the decoder does not know.
void skip_unknown_chunk(const Chunk& chunk);

/// A few bytes must not buy gigabytes and minutes, so a key packet has a least size for the pixels that it declares.
/// The encoder pads the packet to it, and the decoder checks it before it takes memory.
void pad_key_packet(Bytes& packet, int64_t pixels);
void check_key_packet_size(ByteSpan packet, int64_t pixels);

/// Extradata: the codec's four-character tag and the format version.
Bytes make_extradata(std::string_view tag, int version);
/// Throws if the extradata is another codec's or of a later version. Key packets repeat the version, so it may be
/// empty.
void check_extradata(ByteSpan extradata, std::string_view tag, int version);
void check_format_version(uint64_t found, int supported);

} // namespace dm
