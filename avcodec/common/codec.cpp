#include "avcodec/common/codec.h"

#include "model/limits.h"

#include <utility>

namespace dm {

void DecoderOutput::check_size(int64_t width, int64_t height) const
{
    check_frame_size(width, height);
    if (width * height > output_.max_pixels)
        fail_data("a frame of ", width, "x", height, " is over -max_pixels ", output_.max_pixels);
}

Frame DecoderOutput::create(const DMPicture& picture) const
{
    check_size(picture.width, picture.height);
    DMFrame frame{};
    check_status(output_.create(output_.context, &picture, &frame), "allocate a frame");
    return Frame(frame);
}

} // namespace dm

DMBytes dm_encoder_extradata(const DMEncoder* encoder)
{
    return {encoder->extradata.data(), encoder->extradata.size()};
}

int dm_encoder_encode(DMEncoder* encoder, const DMFrame* frame, int force_key, DMPacket* packet)
{
    *packet = {};
    return encoder->host.guard([&] {
        if (frame)
            encoder->core->encode(dm::Frame(*frame), force_key != 0, encoder->packets);
        else if (!std::exchange(encoder->finished, true))
            encoder->core->finish(encoder->packets);
        if (encoder->packets.empty())
            return;
        encoder->lent = std::move(encoder->packets.front());
        encoder->packets.pop_front();
        *packet = {{encoder->lent.data.data(), encoder->lent.data.size()}, encoder->lent.is_key};
    });
}

void dm_encoder_free(DMEncoder* encoder)
{
    if (encoder)
        encoder->host.guard([&] { encoder->core->report(); });
    delete encoder;
}

int dm_decoder_decode(DMDecoder* decoder, DMBytes packet, const DMDecoderOutput* output)
{
    const int status = decoder->host.guard([&] {
        decoder->core->decode({packet.data, packet.size}, dm::DecoderOutput(*output));
    });
    if (status < 0)
        dm_decoder_flush(decoder);
    return status;
}

void dm_decoder_flush(DMDecoder* decoder)
{
    decoder->host.guard([&] { decoder->core->flush(); });
}

void dm_decoder_free(DMDecoder* decoder)
{
    delete decoder;
}
