#include "avcodec/common/codec.h"
#include "avcodec/proxydepth/bitplane/plane_control.h"
#include "avcodec/proxydepth/bitplane/residue_tile.h"
#include "avcodec/proxydepth/bitplane/silhouette_tile.h"
#include "avcodec/proxydepth/bounds.h"
#include "avcodec/proxydepth/method_choice.h"
#include "avcodec/proxydepth/predictive/predictive_coder.h"
#include "avcodec/proxydepth/rate_control.h"
#include "avcodec/proxydepth/tiling.h"
#include "avutil/invalid_option.h"
#include "avutil/pose_check.h"
#include "model/limits.h"

#include <cmath>

namespace dm::proxydepth {
namespace {

class ProxyDepthEncoder final : public Encoder {
public:
    ProxyDepthEncoder(const Host& host, const DMStreamSettings& settings, const DMProxyDepthOptions* options)
        : host_(host), settings_(checked(settings)), options_(*options), method_(choose_method(options_, settings)),
          invalid_(parse_invalid_option(options->invalid)), bounds_(options_, settings.format.bit_depth),
          planes_(host, options_), scene_(method_ == Method::bitplane ? PosePacking::zlib : PosePacking::predicted)
    {
        if (settings.bit_rate <= 0)
            return;
        if (!(settings.frame_rate > 0))
            fail_usage("-b:v needs a frame rate, and the input has none: give one with -r");
        rate_.emplace(settings.bit_rate, settings.frame_rate, settings.key_interval,
                      options_.max_error > 0 ? options_.max_error : (1 << (settings.format.bit_depth - 2)));
    }

    [[nodiscard]] Bytes extradata() const override { return make_extradata(stream_tag, format_version); }

    void encode(const Frame& frame, bool force_key, PacketQueue& packets) override
    {
        const PlaneView<const uint16_t> depth = frame.depth(swapped_);
        const Rig rig = rig_with_invalid(frame, invalid_);
        Scene scene = Scene::of(frame);
        if (invalid_)
            scene.rig = rig.to_side_data();
        if (method_ == Method::proxy_only)
            pose_check_.check(frame, rig);
        const bool is_key = start_sequence(frame, depth, rig, force_key);
        if (method_ == Method::bitplane)
            planes_.start_frame(frame, frames_, is_key);

        const auto code = [&] {
            const Tolerance tolerance = bounds_.for_frame(rig, rate_ ? std::optional(rate_->bound()) : std::nullopt,
                                                          frame.side_data(DM_SIDE_REGIONS));
            return make_packet(depth, scene, rig, tolerance, is_key);
        };
        Bytes packet = code();
        if (rate_) {
            for (int trial = 0; frames_ == 0 && trial < 6 && !rate_->calibrate(packet.size()); ++trial)
                packet = code();
            frame_bound_used(rate_->bound());
            rate_->record(packet.size(), is_key);
        }
        ++frames_;
        packets.push_back({std::move(packet), is_key});
    }

    void report() override
    {
        pose_check_.report(host_);
        if (!rate_ || frames_ == 0)
            return;
        host_.log(DM_LOG_INFO, "-b:v chose error bounds from ", smallest_bound_, " to ", largest_bound_, " counts");
        if (rate_->share_of_target() > 1.2)
            host_.log(DM_LOG_WARNING, "the stream has ", std::lround(100 * rate_->share_of_target()),
                      "% of the bits that -b:v asks for: holes are always exact, and no error bound is ever exceeded");
    }

private:
    static const DMStreamSettings& checked(const DMStreamSettings& settings)
    {
        require_depth_format(settings.format);
        check_frame_size(settings.width, settings.height);
        return settings;
    }

    void frame_bound_used(int bound)
    {
        host_.log(DM_LOG_VERBOSE, "frame ", frames_, " has the error bound ", bound);
        smallest_bound_ = std::min(smallest_bound_, bound);
        largest_bound_ = std::max(largest_bound_, bound);
    }

    /// Returns whether this is a key frame, and if so sets up the sequence for it.
    bool start_sequence(const Frame& frame, PlaneView<const uint16_t> depth, const Rig& rig, bool force_key)
    {
        const uint16_t hole = rig.depth.hole();
        Sequence next{frame.size(), frame.format().bit_depth, frame.format().big_endian != 0, hole,
                      method_,      sequence_.tiles};
        std::vector<Rect> regions = find_regions(depth, rig, hole);
        if (!force_key && picture_ && ++since_key_ < settings_.key_interval && regions == regions_ && next == sequence_)
            return false;
        since_key_ = 0;
        regions_ = std::move(regions);
        next.tiles = method_ > Method::slow ? regions_ : cut_tiles(depth, regions_, hole, options_.slices);
        if (!picture_ || next != sequence_) {
            next.validate();
            picture_.reset();
            sequence_ = std::move(next);
            picture_ = make_picture_encoder();
        }
        return true;
    }

    [[nodiscard]] std::unique_ptr<PictureEncoder> make_picture_encoder() const
    {
        const bool uses_proxy = options_.proxy != DM_PROXY_OFF;
        if (method_ == Method::bitplane)
            return make_proxy_tile_encoder(host_, sequence_, uses_proxy,
                                           [this] { return make_residue_tile(&planes_.budget()); });
        if (method_ == Method::proxy_only)
            return make_proxy_tile_encoder(host_, sequence_, uses_proxy, make_silhouette_tile);
        return make_predictive_encoder(host_, sequence_, settings_.key_interval, options_);
    }

    Bytes make_packet(PlaneView<const uint16_t> depth, const Scene& scene, const Rig& rig, const Tolerance& tolerance,
                      bool is_key)
    {
        Bytes packet;
        payload_.clear();
        if (is_key)
            write_chunk(packet, chunk_sequence, sequence_.write());
        else
            ByteWriter(payload_).fixed(last_checksum_);
        const Scene& sent = scene_.write(scene, is_key, packet);
        picture_->encode({is_key, sent, rig}, depth, tolerance, payload_);
        last_checksum_ = write_chunk(packet, chunk_picture, payload_);
        if (is_key)
            pad_key_packet(packet, sequence_.size.area());
        return packet;
    }

    const Host& host_;
    DMStreamSettings settings_;
    const DMProxyDepthOptions& options_;
    Method method_;
    std::optional<std::vector<uint16_t>> invalid_;
    Bounds bounds_;
    std::optional<RateControl> rate_;
    PlaneControl planes_;
    PoseCheck pose_check_{"-proxy only"};
    SceneWriter scene_;
    Sequence sequence_;
    std::vector<Rect> regions_;
    std::unique_ptr<PictureEncoder> picture_;
    Plane<uint16_t> swapped_;
    Bytes payload_;
    uint32_t last_checksum_ = 0;
    int since_key_ = 0;
    int64_t frames_ = 0;
    int smallest_bound_ = UINT16_MAX;
    int largest_bound_ = 0;
};

} // namespace
} // namespace dm::proxydepth

int dm_proxydepth_encoder_create(DMHost host, DMStreamSettings settings, const DMProxyDepthOptions* options,
                                 DMEncoder** encoder)
{
    return dm::create_codec<dm::proxydepth::ProxyDepthEncoder>(host, encoder, settings, options);
}
