#include "avcodec/spiht4d/packet.h"

#include <optional>

namespace dm::spiht4d {
namespace {

/// Each texture chunk has its own checksum, so damage costs only what comes after it.
constexpr size_t first_texture_chunk = 256;
constexpr size_t largest_texture_chunk = 4096;
/// The type, a length of two bytes and the checksum.
constexpr size_t texture_framing = 7;

} // namespace

KeyPacket KeyPacket::parse(ByteSpan packet)
{
    ByteReader reader(packet, "the packet");
    KeyPacket key;
    key.header = BlockHeader::parse(read_chunk(reader).payload);
    for (int instants = 0; instants < key.header.instants;) {
        key.scenes.push_back(read_chunk(reader));
        instants += key.scenes.back().type == chunk_instant;
    }
    key.preamble = packet.first(packet.size() - reader.remaining());
    while (!reader.at_end()) {
        Chunk chunk;
        try {
            chunk = read_chunk(reader);
        } catch (const Error& error) {
            key.damage = error.what();
            break;
        }
        if (chunk.type == chunk_texture)
            ByteWriter(key.texture).bytes(chunk.payload);
        else
            skip_unknown_chunk(chunk);
    }
    return key;
}

NextFrame NextFrame::parse(ByteSpan packet)
{
    std::optional<NextFrame> next;
    for (const Chunk& chunk : read_chunks(packet)) {
        if (chunk.type == chunk_next_frame)
            next = ByteReader(chunk.payload, "the frame's number").fixed<NextFrame>();
        else
            skip_unknown_chunk(chunk);
    }
    if (!next)
        fail_data("the packet holds no frame");
    return *next;
}

Bytes NextFrame::to_packet() const
{
    Bytes payload;
    ByteWriter(payload).fixed(*this);
    Bytes packet;
    write_chunk(packet, chunk_next_frame, payload);
    return packet;
}

Budget::Budget(const BlockHeader& header, size_t preamble_size, double bits_per_texel)
{
    const auto texels = static_cast<double>(header.texels());
    const auto total = static_cast<size_t>(bits_per_texel * texels / 8);
    const size_t fixed = preamble_size + (header.instants - 1) * NextFrame().to_packet().size();
    // Better over the rate than a grey picture.
    texture_bytes = std::max(total - std::min(total, fixed), total / 4);
    if (fixed + texture_bytes > total)
        overrun = concat("a block of ", header.instants, " frames may have ", total, " bytes at this rate, and its ",
                         "header, cameras, model, poses and masks take ", fixed, ", so it gets ", fixed + texture_bytes,
                         ". Raise the rate, or encode with a larger -g");
}

void append_texture(Bytes& packet, ByteSpan texture, const Budget& budget)
{
    const size_t end = packet.size() + budget.texture_bytes;
    for (size_t size = first_texture_chunk; !texture.empty() && packet.size() + texture_framing < end;
         size = std::min(2 * size, largest_texture_chunk)) {
        const size_t room = end - packet.size() - texture_framing;
        const size_t taken = std::min({size, texture.size(), room});
        write_chunk(packet, chunk_texture, texture.first(taken));
        texture = texture.subspan(taken);
    }
}

std::vector<Bytes> split_segments(ByteSpan texture, int strip_count)
{
    std::vector<Bytes> codes(strip_count);
    for (ByteReader reader(texture, "the texture"); !reader.at_end();) {
        Bytes& code = codes[reader.ranged(0, strip_count - 1, "a segment's strip")];
        if (std::ranges::all_of(ByteReader(reader).rest(), [](uint8_t byte) { return byte >= 0x80; }))
            break; // cut within the length
        const uint64_t size = reader.varint();
        ByteWriter(code).bytes(reader.bytes(std::min<uint64_t>(size, reader.remaining())));
    }
    return codes;
}

} // namespace dm::spiht4d
