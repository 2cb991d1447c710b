#include "avcodec/common/codec.h"
#include "avcodec/spiht4d/block_coder.h"
#include "avcodec/spiht4d/block_plan.h"
#include "avcodec/spiht4d/masks.h"
#include "avcodec/spiht4d/packet.h"

#include <cmath>
#include <utility>

namespace dm::spiht4d {
namespace {

constexpr double default_bits_per_texel = 0.25;

class SpihtEncoder final : public Encoder {
public:
    SpihtEncoder(const Host& host, const DMStreamSettings& settings, const DMSpihtOptions& options)
        : host_(host), settings_(settings), options_(options)
    {
        find_pixel_format(settings.format);
        if (options.fill == DM_SPIHT_FILL_SKIP && options.mask == DM_SPIHT_MASK_NONE)
            fail_usage("-fill skip needs a mask, and -mask is none: use -fill pyramid, or another -mask");
        if (options.bits_per_texel > 0 && settings.bit_rate > 0)
            fail_usage("-bpp and -b both set the rate: give one of them");
        if (settings.bit_rate > 0 && !(settings.frame_rate > 0))
            fail_usage("-b needs a frame rate: give one with -r, or use -bpp");
    }

    [[nodiscard]] Bytes extradata() const override { return make_extradata(codec_tag, format_version); }

    void encode(const Frame& frame, bool force_key, PacketQueue& packets) override
    {
        if (frame.size() != Size{settings_.width, settings_.height} ||
            find_pixel_format(frame.format()) != find_pixel_format(settings_.format))
            fail_usage("the frames changed their size or format in mid-stream");
        const Scene scene = Scene::of(frame);
        if (options_.mask == DM_SPIHT_MASK_MODEL)
            if (const std::string problem = model_mask_problem(scene); !problem.empty())
                fail_usage("-mask model cannot work, because ", problem);
        const Rig rig = frame.rig();
        if (plan_ && (force_key || !plan_->admits(rig)))
            finish(packets);
        if (!plan_)
            start_block(rig);
        add_frame(frame, scene);
        if (instants_ == block_.header.instants)
            finish(packets);
    }

    void finish(PacketQueue& packets) override
    {
        if (!plan_)
            return;
        BlockHeader& header = block_.header;
        header.instants = instants_;
        coder_.transform(block_, host_);
        plan_.reset();

        Bytes packet;
        write_chunk(packet, chunk_header, header.serialise());
        ByteWriter(packet).bytes(scenes_);
        const Budget budget(header, packet.size(), bits_per_texel());
        if (!budget.overrun.empty() && !std::exchange(warned_of_overrun_, true))
            host_.log(DM_LOG_WARNING, budget.overrun);
        const auto chroma_ratio = options_.chroma_ratio < 0 ? std::nullopt : std::optional(options_.chroma_ratio);
        side_bytes_ += static_cast<int64_t>(packet.size());
        append_texture(packet, coder_.code(block_, chroma_ratio, budget.texture_bytes, host_), budget);
        pad_key_packet(packet, header.declared_pixels());

        const size_t first = packets.size();
        packets.push_back({std::move(packet), true});
        for (int instant = 1; instant < instants_; ++instant)
            packets.push_back({NextFrame{header.number, static_cast<uint16_t>(instant)}.to_packet(), false});
        for (size_t index = first; index < packets.size(); ++index)
            total_bytes_ += static_cast<int64_t>(packets[index].data.size());
        texels_ += header.texels();
    }

    void report() override
    {
        if (masks_.dropped_texels() > 0)
            host_.log(DM_LOG_WARNING, "-mask model left out ", masks_.dropped_texels(),
                      " texels that were not black; -mask auto keeps them");
        if (texels_ > 0)
            host_.log(DM_LOG_INFO, total_bytes_, " bytes, ", std::round(80000.0 * total_bytes_ / texels_) / 10000,
                      " bits per texel; headers, cameras, model, poses and masks took ", side_bytes_, " bytes");
    }

private:
    void start_block(const Rig& rig)
    {
        block_.header = plan_.emplace(settings_, options_, rig).header;
        block_.header.number = next_number_++;
        if (block_.header.instants < settings_.key_interval && !std::exchange(warned_of_length_, true))
            host_.log(DM_LOG_WARNING, "blocks of this size hold at most ", block_.header.instants,
                      " frames, so that is the key interval");
        block_.allocate();
        block_.fills = plan_->fills;
        scenes_.clear();
        instants_ = 0;
    }

    void add_frame(const Frame& frame, const Scene& scene)
    {
        const BlockHeader& header = block_.header;
        const Scene& sent = scene_writer_.write(scene, instants_ == 0, scenes_);
        const auto mode = static_cast<DMSpihtMask>(options_.mask);
        write_chunk(scenes_, chunk_instant,
                    header.has_masks ? masks_.encode(frame, sent, mode, block_, instants_, host_) : Bytes{});
        host_.run(static_cast<int>(header.views.size()), [&](int view) {
            block_.load(frame, view, instants_);
            if (header.has_masks)
                return;
            if (block_.fills)
                find_lit_texels(frame, header, view, block_.new_mask(view, instants_));
            else
                block_.new_mask(view, instants_).fill(255);
        });
        ++instants_;
    }

    [[nodiscard]] double bits_per_texel() const
    {
        if (settings_.bit_rate <= 0)
            return options_.bits_per_texel > 0 ? options_.bits_per_texel : default_bits_per_texel;
        const double bits = static_cast<double>(settings_.bit_rate) * instants_ / settings_.frame_rate;
        return std::min(bits / static_cast<double>(block_.header.texels()), 65536.0);
    }

    const Host& host_;
    DMStreamSettings settings_;
    DMSpihtOptions options_;
    std::optional<BlockPlan> plan_; ///< of the block that is being filled
    Block block_;
    int instants_ = 0;
    uint16_t next_number_ = 0;
    Bytes scenes_;
    SceneWriter scene_writer_;
    MaskCoder masks_;
    BlockEncoder coder_;
    bool warned_of_overrun_ = false;
    bool warned_of_length_ = false;
    int64_t total_bytes_ = 0;
    int64_t side_bytes_ = 0;
    int64_t texels_ = 0;
};

} // namespace
} // namespace dm::spiht4d

int dm_spiht4d_encoder_create(DMHost host, const DMStreamSettings* settings, const DMSpihtOptions* options,
                              DMEncoder** encoder)
{
    return dm::create_codec<dm::spiht4d::SpihtEncoder>(host, encoder, *settings, *options);
}
