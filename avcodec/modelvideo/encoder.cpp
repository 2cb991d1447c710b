#include "avcodec/common/codec.h"
#include "avcodec/modelvideo/appearance_estimate.h"
#include "avcodec/modelvideo/background_estimate.h"
#include "avcodec/modelvideo/shot_detector.h"
#include "avcodec/modelvideo/still.h"
#include "avcodec/modelvideo/view_encoder.h"
#include "model/limits.h"

#include <cmath>

namespace dm::modelvideo {
namespace {

/// What the closing log line says.
struct Totals {
    int64_t key_frames = 0, points = 0;
    size_t scene = 0, backgrounds = 0, appearance = 0, frames = 0;
    double squared_error = 0, samples = 0;
};

class ModelVideoEncoder final : public Encoder {
public:
    ModelVideoEncoder(const Host& host, const DMStreamSettings& settings, const DMModelVideoOptions& options)
        : host_(host), options_(options),
          key_interval_(settings.key_interval), header_{{settings.width, settings.height},
                                                        settings.color_range,
                                                        settings.color_space,
                                                        options.carry != 0 && options.points > 0,
                                                        options.value_step},
          rate_control_(options.background_coder == DM_BACKGROUND_PIXELS ? StillCoder::pixels : StillCoder::surpluses),
          troubles_(host)
    {
        check_frame_size(settings.width, settings.height);
        if (settings.bit_rate > 0)
            fail_usage(
                "modelvideo has no rate control, so -b cannot be met: set the size with -points and -background_ratio");
    }

    [[nodiscard]] Bytes extradata() const override { return make_extradata(codec_tag, format_version); }

    void encode(const Frame& frame, bool force_key, PacketQueue& packets) override
    {
        SourceFrame source = read_frame(frame);
        const bool is_due = force_key || frames_read_ == 0 || frames_read_ - last_key_ >= key_interval_ ||
                            !same_layout(source.rig, last_rig_);
        const bool is_new_shot = shots_.starts_new_shot(source, is_due);
        source.is_key = is_due || is_new_shot;
        if (is_new_shot)
            troubles_.note(Trouble::new_scene, frames_read_);
        if (same_layout(source.rig, last_rig_) &&
            !std::ranges::equal(source.rig.views, last_rig_.views, {}, &View::camera, &View::camera))
            troubles_.note(Trouble::moving_camera, frames_read_);
        if (source.is_key)
            last_key_ = frames_read_;
        last_rig_ = source.rig;
        ++frames_read_;
        queue_.push_back(std::move(source));
        if (std::ssize(queue_) >= std::min(options_.lookahead, key_interval_))
            packets.push_back(encode_oldest());
    }

    void finish(PacketQueue& packets) override
    {
        while (!queue_.empty())
            packets.push_back(encode_oldest());
    }

    void report() override
    {
        if (frames_coded_ == 0)
            return;
        troubles_.report();
        host_.log(DM_LOG_INFO, frames_coded_, " frames, ", totals_.key_frames, " key; ", totals_.points,
                  " points; bytes: ", totals_.backgrounds, " background, ", totals_.scene, " rig and pose, ",
                  totals_.appearance, " colours, ", totals_.frames, " motion and residual; MSE ",
                  std::round(1000 * totals_.squared_error / std::max(totals_.samples, 1.0)) / 1000);
    }

private:
    SourceFrame read_frame(const Frame& frame)
    {
        if (frame.size() != header_.size || std::string_view(frame.format().name) != "yuv420p")
            fail_usage("modelvideo was opened for ", header_.size.width, "x", header_.size.height, " yuv420p, and got ",
                       frame.size().width, "x", frame.size().height, " ", frame.format().name);
        SourceFrame source{Scene::of(frame), frame.rig(), {}, {}};
        if (!source.scene.rig.empty() && source.rig.content == DM_CONTENT_DEPTH)
            fail_usage(
                "modelvideo codes colour, and this stream is depth: use -c:v proxydepth, or -map the colour stream");
        models_.update(source.scene.model);
        source.surface.assign(models_, Pose::from_side_data(source.scene.pose));
        for (const View& view : source.rig.views)
            source.views.push_back(load_view(frame, view.rect));
        return source;
    }

    [[nodiscard]] Shot current_shot() const
    {
        Shot shot{&queue_.front()};
        for (size_t index = 1; index < queue_.size() && !queue_[index].is_key; ++index)
            shot.push_back(&queue_[index]);
        return shot;
    }

    Packet encode_oldest()
    {
        SourceFrame& frame = queue_.front();
        Packet packet{{}, frame.is_key};
        if (frame.is_key)
            write_chunk(packet.data, chunk_header, header_.payload());
        write_scene(frame, packet.data);
        if (frame.is_key)
            write_backgrounds(packet.data);
        if (!appearance_.covers(frame.surface))
            write_appearance(packet.data);
        write_views(frame, packet.data);
        if (frame.is_key)
            pad_key_packet(packet.data, header_.size.area());
        queue_.pop_front();
        ++frames_coded_;
        return packet;
    }

    /// From here on the frame has the scene as the decoder will have it.
    void write_scene(SourceFrame& frame, Bytes& packet)
    {
        const size_t before = packet.size();
        const Scene& sent = scenes_.write(frame.scene, frame.is_key, packet);
        totals_.scene += packet.size() - before;
        if (sent == frame.scene)
            return;
        if (!sent.rig.empty())
            frame.rig = Rig::from_side_data(sent.rig);
        sent_models_.update(sent.model);
        frame.surface.assign(sent_models_, Pose::from_side_data(sent.pose));
    }

    void write_backgrounds(Bytes& packet)
    {
        const Shot shot = current_shot();
        const int count = static_cast<int>(shot.front()->views.size());
        std::vector<Picture> estimates(count);
        host_.run(count, [&](int view) { estimates[view] = estimate_background(shot, view); });
        double budget = 0;
        for (const Picture& estimate : estimates)
            budget += std::max(3.0 * estimate.size().width * estimate.size().height / options_.background_ratio, 16.0);
        std::vector<CodedStill> coded = rate_control_.encode(estimates, budget, host_);

        Bytes payload;
        views_.clear();
        for (int view = 0; view < count; ++view) {
            ByteWriter(payload).block(coded[view].data);
            views_.emplace_back(options_, header_, view, estimates[view], std::move(coded[view].decoded));
        }
        write_chunk(packet, chunk_backgrounds, payload);
        totals_.backgrounds += payload.size();
        ++totals_.key_frames;
        appearance_ = {};
        number_ = 0;
    }

    void write_appearance(Bytes& packet)
    {
        CodedAppearance coded =
            encode_appearance(current_shot(), options_.texture == DM_TEXTURE_ATLAS ? options_.atlas_size : 0,
                              std::min(rate_control_.step(), 1000), host_);
        write_chunk(packet, chunk_appearance, coded.payload);
        totals_.appearance += coded.payload.size();
        appearance_ = std::move(coded.decoded);
    }

    void write_views(const SourceFrame& frame, Bytes& packet)
    {
        std::vector<CodedView> coded(views_.size());
        host_.run(static_cast<int>(views_.size()),
                  [&](int view) { coded[view] = views_[view].encode(frame, appearance_); });
        Bytes payload{number_++};
        for (size_t view = 0; view < coded.size(); ++view) {
            ByteWriter(payload).block(coded[view].data);
            troubles_.note(coded[view].trouble, frames_coded_);
            totals_.points += coded[view].points;
            if (!frame.rig.views[view].missing)
                count_error(frame.views[view], views_[view].decoded());
        }
        write_chunk(packet, chunk_frame, payload);
        totals_.frames += payload.size();
    }

    void count_error(const Picture& source, const Picture& decoded)
    {
        for (const int error : block_errors(source, decoded))
            totals_.squared_error += error;
        for (const Plane<uint8_t>& plane : source.planes)
            totals_.samples += plane.width() * plane.height();
    }

    Host host_;
    DMModelVideoOptions options_;
    int key_interval_;
    Header header_;
    StillRateControl rate_control_;
    TroubleLog troubles_;

    // Of the frames that come in.
    ModelCache models_;
    ShotDetector shots_;
    Rig last_rig_;
    int64_t frames_read_ = 0;
    int64_t last_key_ = 0;
    std::deque<SourceFrame> queue_;

    // Of the packets that go out.
    SceneWriter scenes_;
    ModelCache sent_models_;
    Appearance appearance_;
    std::vector<ViewEncoder> views_;
    uint8_t number_ = 0;
    int64_t frames_coded_ = 0;
    Totals totals_;
};

} // namespace
} // namespace dm::modelvideo

int dm_modelvideo_encoder_create(DMHost host, DMStreamSettings settings, const DMModelVideoOptions* options,
                                 DMEncoder** encoder)
{
    return dm::create_codec<dm::modelvideo::ModelVideoEncoder>(host, encoder, settings, *options);
}
