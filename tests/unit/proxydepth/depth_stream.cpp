#include "tests/unit/proxydepth/depth_stream.h"

namespace dm::test {

std::vector<Depth> random_clip(std::mt19937& random, Size size, int frames, int max_code)
{
    const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
    const int floor = below(2) ? below(max_code) : below(8);
    const int slope = below(40) - 10;
    const int noise = 1 << below(below(2) ? 3 : 13);
    const int spacing = below(2) ? 1 : 1 + below(30);
    const int holes = below(2) ? 0 : 1 << below(7);
    const int changing = below(3) ? 100 : below(20);
    const int box = below(max_code + 1);

    std::vector<Depth> clip(frames, Depth(size));
    for (int frame = 0; frame < frames; ++frame)
        for (int y = 0; y < size.height; ++y)
            for (int x = 0; x < size.width; ++x) {
                const bool in_box = (std::abs(x - 3 * frame - 12) < 9 && std::abs(y - 20) < 14) || x == size.width / 2;
                const int value = ((in_box ? box : floor + slope * (x + 2 * y) / 4) + below(noise)) / spacing * spacing;
                const bool keeps = frame > 0 && !in_box && below(100) >= changing;
                const bool is_hole = below(100) < holes || (holes != 0 && x + y > 100);
                clip[frame](x, y) = keeps ? clip[frame - 1](x, y) : is_hole ? 0 : std::clamp(value, 0, max_code);
            }
    return clip;
}

std::vector<Packet> encode_depth(const std::vector<Depth>& clip, const DepthSettings& settings)
{
    TestHost host(settings.threads);
    const Size size = clip.front().size();
    DMEncoder* made = nullptr;
    const DMStreamSettings stream{size.width, size.height, pixel_format(settings.format), 0, 0, settings.key_interval,
                                  0,          30};
    if (dm_proxydepth_encoder_create(host.raw(), stream, &settings.options, &made) < 0)
        fail_usage(host.log());
    const EncoderHandle encoder(made, dm_encoder_free);
    std::vector<Packet> packets;
    for (const Depth& depth : clip) {
        const OwnedFrame frame(size, settings.format);
        frame.frame().set_depth(depth);
        frame.frame().set_side_data(DM_SIDE_RIG, settings.rig);
        frame.frame().set_side_data(DM_SIDE_REGIONS, settings.regions);
        encode(*encoder, &frame, packets);
    }
    return packets;
}

DepthDecoder::DepthDecoder(int threads, const char* views) : host_(threads)
{
    DMDecoder* made = nullptr;
    check_status(dm_proxydepth_decoder_create(host_.raw(), {}, views, &made), "create a decoder");
    decoder_.reset(made);
}

Depth DepthDecoder::decode(ByteSpan packet)
{
    const std::unique_ptr<OwnedFrame> frame = test::decode(*decoder_, packet, 1 << 22);
    Depth scratch;
    return frame ? Depth(frame->frame().depth(scratch)) : Depth();
}

std::vector<Depth> decode_depth(const std::vector<Packet>& packets, int threads)
{
    DepthDecoder decoder(threads);
    std::vector<Depth> clip;
    clip.reserve(packets.size());
    for (const Packet& packet : packets)
        clip.push_back(decoder.decode(packet.data));
    return clip;
}

} // namespace dm::test
