#include "avcodec/common/codec.h"
#include "avcodec/common/scene.h"
#include "avcodec/modelvideo/appearance_coder.h"
#include "avcodec/modelvideo/modelvideo.h"
#include "avcodec/modelvideo/still.h"
#include "avcodec/modelvideo/stream.h"

namespace dm::modelvideo {
namespace {

constexpr int full_range = 2;

/// The codec's own chunks of one packet.
struct Payloads {
    std::optional<ByteSpan> backgrounds, appearance, frame;
};

std::vector<ByteSpan> read_view_blocks(ByteReader& reader, size_t count)
{
    std::vector<ByteSpan> blocks(count);
    for (ByteSpan& block : blocks)
        block = reader.block();
    if (!reader.at_end())
        fail_data("the packet is damaged: it holds more than its ", count, " views");
    return blocks;
}

class ModelVideoDecoder final : public Decoder {
public:
    ModelVideoDecoder(const Host& host, ByteSpan extradata) : host_(host)
    {
        check_extradata(extradata, codec_tag, format_version);
    }

    void decode(ByteSpan packet, const DecoderOutput& output) override
    {
        const std::vector<Chunk> chunks = read_chunks(packet);
        const bool is_key = !chunks.empty() && chunks.front().type == chunk_header;
        if (is_key) {
            flush();
            header_ = Header::read(chunks.front().payload);
            output.check_size(header_.size.width, header_.size.height);
            check_key_packet_size(packet, header_.size.area());
        } else if (output.discards()) {
            return;
        } else if (views_.empty()) {
            fail_data("the frame cannot be decoded without the key frame before it");
        }
        const Payloads payloads = sort_chunks(std::span(chunks).subspan(is_key ? 1 : 0), is_key);
        ByteReader frame(*payloads.frame, "the frame chunk");
        if (frame.u8() != number_++)
            fail_data("a packet is missing or out of order: the picture is unknown until the next key frame");

        read_scene(is_key);
        if (output.discards()) {
            scenes_.scene().attach_to(create_frame(output, is_key));
            return;
        }
        if (is_key)
            read_backgrounds(*payloads.backgrounds);
        if (payloads.appearance)
            appearance_ = read_appearance(*payloads.appearance, surface_, views_.size());
        if (!appearance_.covers(surface_))
            fail_data("the packet is damaged: an actor has no colours");
        const std::vector<ByteSpan> blocks = read_view_blocks(frame, views_.size());
        host_.run(static_cast<int>(views_.size()), [&](int view) { decode_view(view, blocks[view]); });
        show(create_frame(output, is_key));
    }

    void flush() override
    {
        views_.clear();
        appearance_ = {};
        number_ = 0;
    }

private:
    Payloads sort_chunks(std::span<const Chunk> chunks, bool is_key)
    {
        Payloads payloads;
        scenes_.start_frame(is_key);
        for (const Chunk& chunk : chunks) {
            if (chunk.type == chunk_backgrounds)
                payloads.backgrounds = chunk.payload;
            else if (chunk.type == chunk_appearance)
                payloads.appearance = chunk.payload;
            else if (chunk.type == chunk_frame)
                payloads.frame = chunk.payload;
            else if (!scenes_.read(chunk))
                skip_unknown_chunk(chunk);
        }
        if (!payloads.frame || payloads.backgrounds.has_value() != is_key)
            fail_data("the packet is damaged: a chunk is missing or out of place");
        return payloads;
    }

    void read_scene(bool is_key)
    {
        const Scene& scene = scenes_.scene();
        Rig rig = scene.rig.empty() ? Rig::single_view(header_.size) : Rig::from_side_data(scene.rig);
        if (rig.frame_size != header_.size || (!is_key && !same_layout(rig, rig_)))
            fail_data("the packet is damaged: its rig does not match the key frame");
        rig_ = std::move(rig);
        models_.update(scene.model);
        surface_.assign(models_, Pose::from_side_data(scene.pose));
    }

    void read_backgrounds(ByteSpan payload)
    {
        ByteReader reader(payload, "the background chunk");
        const std::vector<ByteSpan> blocks = read_view_blocks(reader, rig_.views.size());
        views_.resize(blocks.size());
        host_.run(static_cast<int>(blocks.size()), [&](int view) {
            views_[view] = ViewState(decode_still(blocks[view], rig_.views[view].rect.size()), header_);
        });
    }

    void decode_view(int view, ByteSpan data)
    {
        if (rig_.views[view].missing)
            return;
        ViewState& state = views_[view];
        RangeDecoder coder(data);
        state.start_picture(rig_.views[view], view, surface_, appearance_);
        if (state.may_carry(header_)) {
            Plane<Carry> field(in_cells(state.picture.size(), block_shift));
            state.carry.code(coder, field);
            apply_carry(field, state.previous, state.picture);
        }
        add_residual(state.residual.decode(coder, state.picture.size()), header_.value_step, state.picture);
    }

    [[nodiscard]] Frame create_frame(const DecoderOutput& output, bool is_key) const
    {
        return output.create(
            {header_.size.width, header_.size.height, "yuv420p", header_.color_range, header_.color_space, is_key});
    }

    void show(const Frame& frame) const
    {
        int64_t shown = 0;
        for (const View& view : rig_.views)
            shown += view.missing || (view.rect.x | view.rect.y) % 2 != 0 ? 0 : view.rect.width * view.rect.height;
        if (shown < int64_t{header_.size.width} * header_.size.height)
            for (int plane = 0; plane < plane_count; ++plane)
                frame.plane<uint8_t>(plane).fill(plane > 0 ? 128 : header_.color_range == full_range ? 0 : 16);
        for (size_t view = 0; view < views_.size(); ++view)
            if (!rig_.views[view].missing)
                store_view(views_[view].picture, frame, rig_.views[view].rect);
        scenes_.scene().attach_to(frame);
    }

    Host host_;
    Header header_;
    SceneReader scenes_;
    Rig rig_;
    ModelCache models_;
    Surface surface_;
    Appearance appearance_;
    std::vector<ViewState> views_; ///< empty until a key frame
    uint8_t number_ = 0;
};

} // namespace
} // namespace dm::modelvideo

int dm_modelvideo_decoder_create(DMHost host, DMBytes extradata, DMDecoder** decoder)
{
    return dm::create_codec<dm::modelvideo::ModelVideoDecoder>(host, decoder,
                                                               dm::ByteSpan(extradata.data, extradata.size));
}
