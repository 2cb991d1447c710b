#include "avcodec/common/codec.h"
#include "avcodec/spiht4d/block_coder.h"
#include "avcodec/spiht4d/masks.h"
#include "avcodec/spiht4d/packet.h"

namespace dm::spiht4d {
namespace {

class SpihtDecoder final : public Decoder {
public:
    SpihtDecoder(const Host& host, const DMBytes& extradata) : host_(host)
    {
        check_extradata({extradata.data, extradata.size}, codec_tag, format_version);
    }

    void decode(ByteSpan packet, const DecoderOutput& output) override
    {
        const BlockHeader& header = block_.header;
        int instant = 0;
        if (is_key_packet(packet)) {
            read_block(packet, output);
            if (!output.discards())
                decode_block();
        } else if (output.discards()) {
            return;
        } else {
            const NextFrame next = NextFrame::parse(packet);
            if (!has_block_ || next.block_number != header.number || next.instant >= header.instants)
                fail_data("the key packet that holds this frame is missing or damaged");
            instant = next.instant;
        }
        const Frame frame = output.create({header.frame_size.width, header.frame_size.height, header.format().name,
                                           header.color_range, header.color_space, instant == 0});
        if (has_block_)
            block_.store(instant, frame, host_);
        read_up_to(instant);
        scene_reader_.scene().attach_to(frame);
    }

    /// The block stays, so a damaged packet after the key packet costs only its own frame.
    void flush() override {}

private:
    void read_block(ByteSpan packet, const DecoderOutput& output)
    {
        has_block_ = false;
        packet_.assign(packet.begin(), packet.end());
        key_ = KeyPacket::parse(packet_);
        output.check_size(key_.header.frame_size.width, key_.header.frame_size.height);
        check_key_packet_size(packet, key_.header.declared_pixels());
        block_.header = key_.header;
        rewind();
    }

    void decode_block()
    {
        if (!key_.damage.empty())
            host_.log(DM_LOG_ERROR, key_.damage, "; ", key_.header.instants, " frames come out coarser");
        block_.allocate();
        for (int instant = 0; instant < block_.header.instants; ++instant) {
            read_up_to(instant);
            if (block_.header.has_masks)
                masks_.decode(key_.scenes[next_chunk_ - 1].payload, scene_reader_.scene(), block_, instant, host_);
            else
                host_.run(static_cast<int>(block_.header.views.size()),
                          [&](int view) { block_.new_mask(view, instant).fill(255); });
        }
        coder_.decode(block_, key_.texture, host_);
        has_block_ = true;
    }

    void rewind()
    {
        next_chunk_ = 0;
        instants_read_ = 0;
    }

    /// Scenes are read again for each frame, because keeping a mesh for each instant could take any memory.
    void read_up_to(int instant)
    {
        if (instants_read_ > instant + 1)
            rewind();
        for (; instants_read_ <= instant; ++instants_read_, ++next_chunk_) {
            scene_reader_.start_frame(instants_read_ == 0);
            for (; key_.scenes[next_chunk_].type != chunk_instant; ++next_chunk_)
                if (!scene_reader_.read(key_.scenes[next_chunk_]))
                    skip_unknown_chunk(key_.scenes[next_chunk_]);
        }
    }

    const Host& host_;
    Bytes packet_;
    KeyPacket key_;
    SceneReader scene_reader_;
    size_t next_chunk_ = 0;
    int instants_read_ = 0;
    Block block_;
    bool has_block_ = false;
    MaskCoder masks_;
    BlockDecoder coder_;
};

} // namespace
} // namespace dm::spiht4d

int dm_spiht4d_decoder_create(DMHost host, DMBytes extradata, DMDecoder** decoder)
{
    return dm::create_codec<dm::spiht4d::SpihtDecoder>(host, decoder, extradata);
}
