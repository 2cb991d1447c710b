// Drives an encoder or decoder through its C face, as the glue does.
#pragma once

#include "avcodec/common/codec.h"
#include "tests/support/test_frame.h"

namespace dm::test {

using EncoderHandle = std::unique_ptr<DMEncoder, decltype(&dm_encoder_free)>;
using DecoderHandle = std::unique_ptr<DMDecoder, decltype(&dm_decoder_free)>;

/// Gives the encoder a frame, or the end of the stream, and appends the packets that come out. Throws on failure.
void encode(DMEncoder& encoder, const OwnedFrame* frame, std::vector<Packet>& packets);

/// The frame of that packet, or null if the decoder refused it or gave none.
std::unique_ptr<OwnedFrame> decode(DMDecoder& decoder, ByteSpan packet, int64_t max_pixels = INT32_MAX);

} // namespace dm::test
