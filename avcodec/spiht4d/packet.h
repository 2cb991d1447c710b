// The packets of a block: one key packet that holds everything, and a tiny one for each further instant.
#pragma once

#include "avcodec/common/chunk.h"
#include "avcodec/spiht4d/block_header.h"

namespace dm::spiht4d {

enum ChunkType : uint8_t {
    chunk_header = 0x10,
    chunk_instant = 0x11, ///< ends one instant's scene chunks, and holds its masks
    chunk_texture = 0x12,
    chunk_next_frame = 0x13,
};

struct KeyPacket {
    BlockHeader header;
    ByteSpan preamble;         ///< all before the texture, which no rate changes
    std::vector<Chunk> scenes; ///< the preamble's chunks after the header
    Bytes texture;             ///< the embedded code, up to the first damage
    std::string damage;        ///< why the texture ends early; empty if it does not

    /// Throws if the preamble is damaged. The result points into the packet.
    static KeyPacket parse(ByteSpan packet);
};

struct NextFrame {
    uint16_t block_number = 0;
    uint16_t instant = 0;

    static NextFrame parse(ByteSpan packet);
    [[nodiscard]] Bytes to_packet() const;
};

inline bool is_key_packet(ByteSpan packet)
{
    return !packet.empty() && packet[0] == chunk_header;
}

/// How the bytes that a rate gives a block are shared. The encoder and spiht4d_rate both go by it.
struct Budget {
    Budget(const BlockHeader& header, size_t preamble_size, double bits_per_texel);

    size_t texture_bytes = 0; ///< with their framing
    std::string overrun;      ///< says why the rate cannot be kept; empty if it can
};

/// Appends as much of the embedded code as fits.
void append_texture(Bytes& packet, ByteSpan texture, const Budget& budget);

/// The code of each strip, from the interleaved segments, of which the last may be cut.
std::vector<Bytes> split_segments(ByteSpan texture, int strip_count);

} // namespace dm::spiht4d
