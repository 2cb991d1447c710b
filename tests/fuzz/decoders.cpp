// The input is a byte of options, then chunks. A type of 0 ends a packet. Checksums would stop every mutation at the
// door, so they are filled in here.

#include "avcodec/common/chunk.h"
#include "avcodec/proxydepth/sequence.h"
#include "avcodec/spiht4d/spiht4d.h"
#include "tests/fuzz/targets.h"
#include "tests/support/stored_stream.h"

namespace dm::test {
namespace {

constexpr int max_packets = 6;
constexpr int max_pixels = 1 << 15;

/// `link` is the checksum of the last picture, which proxydepth's next one starts with.
Bytes next_packet(ByteReader& input, bool is_linked, uint32_t& link)
{
    Bytes packet;
    for (uint8_t type = input.u8(); type != 0; type = input.u8()) {
        const ByteSpan block = input.block();
        Bytes payload(block.begin(), block.end());
        is_linked &= type != proxydepth::chunk_sequence;
        if (is_linked && type == proxydepth::chunk_picture && payload.size() >= sizeof link)
            std::memcpy(payload.data(), &link, sizeof link);
        const uint32_t checksum = write_chunk(packet, type, payload);
        link = type == proxydepth::chunk_picture ? checksum : link;
    }
    return packet;
}

} // namespace

void fuzz_decoder(std::string_view codec, ByteSpan input)
{
    ByteReader reader(input, "the input");
    const bool is_reduced = reader.u8() % 2 != 0;
    std::string first_error;
    DMHost host{};
    host.context = &first_error;
    host.log = [](void* context, int level, const char* message) {
        if (auto& error = *static_cast<std::string*>(context); level == DM_LOG_ERROR && error.empty())
            error = message;
    };
    const DecoderHandle decoder = make_decoder(codec, host, is_reduced ? "1" : nullptr);
    uint32_t link = 0;
    for (int count = 0; count < max_packets && !reader.at_end(); ++count) {
        Bytes packet = next_packet(reader, codec == "proxydepth", link);
        size_t size = packet.size();
        if (int warned = 0; is_reduced && codec == "spiht4d")
            dm_spiht4d_lower_rate({}, 0.2, packet.data(), &size, &warned);
        decode(*decoder, ByteSpan(packet).first(size), max_pixels);
    }
    // Only now, because a decoder must also survive the packets after a refused one.
    if (!first_error.empty())
        fail_data(first_error);
}

} // namespace dm::test
