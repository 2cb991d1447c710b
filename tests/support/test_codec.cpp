#include "tests/support/test_codec.h"

namespace dm::test {

void encode(DMEncoder& encoder, const OwnedFrame* frame, std::vector<Packet>& packets)
{
    DMPacket packet{};
    do {
        check_status(dm_encoder_encode(&encoder, frame ? &frame->raw() : nullptr, 0, &packet), "encode");
        if (packet.data.size != 0)
            packets.push_back({Bytes(packet.data.data, packet.data.data + packet.data.size), packet.is_key != 0});
    } while (!frame && packet.data.size != 0);
}

std::unique_ptr<OwnedFrame> decode(DMDecoder& decoder, ByteSpan packet, int64_t max_pixels)
{
    std::unique_ptr<OwnedFrame> decoded;
    const DMDecoderOutput output{
        &decoded, max_pixels,
        [](void* context, const DMPicture* picture, DMFrame* frame) {
            auto& made = *static_cast<std::unique_ptr<OwnedFrame>*>(context);
            made = std::make_unique<OwnedFrame>(Size{picture->width, picture->height}, picture->format);
            *frame = made->raw();
            return 0;
        },
        0};
    if (dm_decoder_decode(&decoder, {packet.data(), packet.size()}, &output) < 0)
        return nullptr;
    return decoded;
}

} // namespace dm::test
