#include "avcodec/common/codec.h"
#include "avcodec/proxydepth/api.h"
#include "avcodec/proxydepth/bitplane/residue_tile.h"
#include "avcodec/proxydepth/bitplane/silhouette_tile.h"
#include "avcodec/proxydepth/predictive/predictive_coder.h"

#include <utility>

namespace dm::proxydepth {
namespace {

class ProxyDepthDecoder final : public Decoder {
public:
    ProxyDepthDecoder(const Host& host, DMBytes extradata, const char* views) : host_(host), views_(views ? views : "")
    {
        check_extradata({extradata.data, extradata.size}, stream_tag, format_version);
    }

    void decode(ByteSpan packet, const DecoderOutput& output) override
    {
        const std::vector<Chunk> chunks = read_chunks(packet);
        const auto header = std::ranges::find(chunks, chunk_sequence, &Chunk::type);
        const auto picture = std::ranges::find(chunks, chunk_picture, &Chunk::type);
        const bool is_key = header != chunks.end();
        if (is_key)
            start_sequence(Sequence::read(header->payload), packet, output);
        if (picture == chunks.end())
            fail_data("the packet is cut short: it has no picture");
        ByteReader payload(picture->payload, "the picture");
        if (!is_key && !follows_last_packet(payload))
            return;

        scene_.start_frame(is_key);
        for (const Chunk& chunk : chunks)
            if (chunk.type != chunk_sequence && chunk.type != chunk_picture && !scene_.read(chunk))
                skip_unknown_chunk(chunk);
        const Rig rig = coded_rig();
        const PictureSink sink = make_sink(rig, is_key, output);
        if (output.discards()) {
            flush();
            return;
        }
        picture_->decode({is_key, scene_.scene(), rig}, payload, sink);
        last_checksum_ = picture->checksum;
        is_waiting_ = false;
    }

    void flush() override { last_checksum_.reset(); }

private:
    void start_sequence(Sequence sequence, ByteSpan packet, const DecoderOutput& output)
    {
        check_key_packet_size(packet, sequence.size.area());
        if (picture_ && sequence == sequence_)
            return;
        output.check_size(sequence.size.width, sequence.size.height);
        picture_.reset();
        sequence_ = std::move(sequence);
        picture_ = make_picture_decoder();
    }

    [[nodiscard]] std::unique_ptr<PictureDecoder> make_picture_decoder() const
    {
        if (sequence_.method == Method::bitplane)
            return make_proxy_tile_decoder(host_, sequence_, [] { return make_residue_tile(nullptr); });
        if (sequence_.method == Method::proxy_only)
            return make_proxy_tile_decoder(host_, sequence_, make_silhouette_tile);
        return make_predictive_decoder(host_, sequence_);
    }

    /// Without the frame before it a frame would decode to wrong depths, so it gives no picture at all.
    bool follows_last_packet(ByteReader& payload)
    {
        if (!last_checksum_) {
            if (!std::exchange(is_waiting_, true))
                host_.log(
                    DM_LOG_WARNING,
                    "leaving out the frames up to the next key frame: they depend on one that is missing or damaged");
            return false;
        }
        if (payload.fixed<uint32_t>() != *last_checksum_)
            fail_data("a packet was lost before this one");
        return true;
    }

    [[nodiscard]] Rig coded_rig() const
    {
        if (scene_.scene().rig.empty())
            return Rig::single_view(sequence_.size);
        Rig rig = Rig::from_side_data(scene_.scene().rig);
        if (rig.frame_size != sequence_.size)
            fail_data("the stream's camera rig is for another frame size");
        return rig;
    }

    [[nodiscard]] PictureSink make_sink(const Rig& rig, bool is_key, const DecoderOutput& output) const
    {
        Scene scene = scene_.scene();
        Size size = sequence_.size;
        std::vector<PictureSink::Placement> placements{{{0, 0, size.width, size.height}, 0, 0}};
        if (!views_.empty()) {
            const std::vector<int> indices = rig.find_views(views_);
            const Rig chosen = rig.subset(indices);
            placements.clear();
            for (size_t index = 0; index < indices.size(); ++index)
                placements.push_back(
                    {rig.views[indices[index]].rect, chosen.views[index].rect.x, chosen.views[index].rect.y});
            size = chosen.frame_size;
            if (!scene.rig.empty())
                scene.rig = chosen.to_side_data();
        }
        const std::string format = depth_format_name(sequence_.bit_depth, sequence_.big_endian);
        const Frame frame = output.create({size.width, size.height, format.c_str(), 0, 0, is_key});
        scene.attach_to(frame);
        PictureSink sink(frame, std::move(placements));
        sink.fill_uncovered(sequence_);
        return sink;
    }

    const Host& host_;
    std::string views_;
    SceneReader scene_;
    Sequence sequence_;
    std::unique_ptr<PictureDecoder> picture_;
    std::optional<uint32_t> last_checksum_; ///< of the last picture; none until a key frame is decoded
    bool is_waiting_ = false;
};

} // namespace
} // namespace dm::proxydepth

int dm_proxydepth_decoder_create(DMHost host, DMBytes extradata, const char* views, DMDecoder** decoder)
{
    return dm::create_codec<dm::proxydepth::ProxyDepthDecoder>(host, decoder, extradata, views);
}
