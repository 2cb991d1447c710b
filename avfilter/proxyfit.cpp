#include "avfilter/proxyfit.h"

#include "avfilter/filter.h"
#include "avfilter/proxyfit_color.h"
#include "model/fit/fitter.h"
#include "model/motion/model_file.h"
#include "model/text_file.h"

#include <cmath>
#include <utility>

namespace dm {
namespace {

constexpr size_t most_waiting_bytes = size_t{1} << 30;

/// The seconds between frames, whatever their timestamps are like.
class FrameClock {
public:
    float advance(double time, double frame_rate)
    {
        const double elapsed = time - std::exchange(last_, time);
        return static_cast<float>(elapsed > 0 ? std::min(elapsed, 10.0) : 1 / (frame_rate > 0 ? frame_rate : 30));
    }

private:
    double last_ = NAN;
};

/// The root's place and turn, from "x y z heading pitch roll".
ActorPose parse_placement(std::string text, const Skeleton& skeleton)
{
    std::ranges::replace(text, '|', ' ');
    const std::vector<TextLine> lines = split_lines(text, "first_pose");
    if (lines.size() != 1 || lines[0].words.size() != 6)
        fail_usage("first_pose is '", text, "', expected attached, or six numbers: x y z heading pitch roll");
    const std::vector<double> numbers = lines[0].values(0, 6);
    ActorPose pose = ActorPose::rest(skeleton);
    for (int axis = 0; axis < 3; ++axis) {
        if (std::abs(numbers[axis]) >= to_metres(max_coordinate))
            fail_usage("first_pose is too far from the origin: its x, y and z are in metres");
        pose.translation[axis] = static_cast<int32_t>(std::lround(numbers[axis] * DM_METRE));
        pose.joints[0].angles[axis] =
            static_cast<int16_t>(std::lround(std::fmod(numbers[3 + axis], 360) / 360 * DM_TURN));
    }
    return pose;
}

std::string rounded_text(double value, double per_unit)
{
    return number_text(std::round(value * per_unit) / per_unit);
}

void write_quality(const Frame& frame, const std::string& prefix, const fit::Quality& quality)
{
    frame.set_metadata(prefix + "error", rounded_text(1000 * quality.error, 10));
    frame.set_metadata(prefix + "confidence", rounded_text(quality.confidence, 1000));
}

class ProxyFit final : public Filter {
public:
    ProxyFit(const Host& host, const DMProxyFitOptions& options) : host_(host), options_(options)
    {
        if (options.near >= options.far)
            fail_usage("near (", options.near, ") must be less than far (", options.far, ")");
        if (options.model && std::string_view(options.model) != "builtin")
            if (const Model model = import_model(Asset::from_path(options.model)).front().model; !model.bodies.empty())
                mesh_ = model.bodies.front().mesh;
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& /*output*/) override
    {
        if (options_.layout.count == 0)
            fail_usage("pixel format ", inputs[0].format.name,
                       " is neither integer depth nor YUV or RGB of 8 to 16 bits: ",
                       "convert depth with depthconvert, or colour with format=yuv420p");
        frame_rate_ = inputs[0].frame_rate;
    }

    /// Returns true when it has seen enough.
    bool preview(const Frame& frame)
    {
        if (!depth_ && !color_)
            start(frame);
        if (!color_ || options_.first_pose || options_.lookahead == 0)
            return true;
        const float elapsed = preview_clock_.advance(frame.time(), frame_rate_);
        color_->preview(reduced(frame), elapsed);
        previewed_seconds_ += elapsed;
        for (int plane = 0; plane < frame.format().plane_count; ++plane)
            waiting_bytes_ +=
                static_cast<size_t>(std::abs(frame.raw().linesize[plane])) * frame.plane<uint8_t>(plane).height();
        return previewed_seconds_ * 1e6 >= static_cast<double>(options_.lookahead) ||
               waiting_bytes_ >= most_waiting_bytes;
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        if (!depth_ && !color_)
            start(inputs[0]);
        const fit::Result result = fit_frame(inputs);
        const Frame frame = output.pass();
        frame.set_side_data(DM_SIDE_POSE, result.pose.to_side_data());
        if (result.model != model_) {
            model_ = result.model;
            model_data_ = model_.to_side_data();
        }
        frame.set_side_data(DM_SIDE_MODEL, model_data_);
        describe(result, frame);
        output.send();
    }

    void report() override
    {
        if (fitted_frames_ > 0)
            host_.log(DM_LOG_INFO, "fitted ", fitted_frames_, " of ", frames_, " frames: mean error ",
                      rounded_text(1000 * error_sum_ / fitted_frames_, 10), " mm, mean confidence ",
                      rounded_text(confidence_sum_ / fitted_frames_, 100));
    }

private:
    void start(const Frame& frame)
    {
        const Rig rig = frame.rig();
        if (rig.content == DM_CONTENT_ATLAS)
            fail_usage("the input is a texture atlas: fit the cameras' own depth or colour, before texatlas");
        for (const View& view : rig.views)
            if (!view.camera)
                fail_usage("view ", view.name, " has no calibration: give it a camera in the manifest or with setrig");
        const fit::Settings settings = settings_for(frame);
        if (frame.format().family == DM_PIXELS_GRAY && rig.content == DM_CONTENT_DEPTH) {
            require_depth_format(frame.format());
            depth_.emplace(settings, host_);
            return;
        }
        if (rig.views.size() == 1 && settings.first_pose.actors.empty())
            fail_usage("one colour view (", frame.format().name, ") does not show how far away a person is: ",
                       "give first_pose, or more views. If this is depth, keep it in a grey format");
        color_.emplace(settings, host_);
    }

    [[nodiscard]] fit::Settings settings_for(const Frame& frame) const
    {
        fit::Settings settings{mesh_, options_.actors, options_.min_confidence, options_.near, options_.far, {}, {}};
        const Model attached = Model::from_side_data(frame.side_data(DM_SIDE_MODEL));
        if (!options_.model && !attached.bodies.empty())
            settings.mesh = attached.bodies.front().mesh;
        if (!options_.first_pose)
            return settings;
        if (std::string_view(options_.first_pose) != "attached") {
            settings.first_pose.actors = {
                parse_placement(options_.first_pose, settings.mesh ? settings.mesh->joints : human_skeleton())};
            return settings;
        }
        settings.first_pose = Pose::from_side_data(frame.side_data(DM_SIDE_POSE));
        settings.first_model = attached;
        if (settings.first_pose.actors.empty())
            fail_usage("first_pose is attached, but the first frame has no pose: name a motion in the manifest, ",
                       "or give six numbers: x y z heading pitch roll");
        return settings;
    }

    [[nodiscard]] fit::ColorFrame reduced(const Frame& frame) const
    {
        return reduce_color(frame, options_.layout, fit::ColorFitter::step_for(frame.rig()), host_);
    }

    fit::Result fit_frame(std::span<const Frame> inputs)
    {
        const Frame& frame = inputs[0];
        const Rig rig = frame.rig();
        std::optional<fit::MaskFrame> mask;
        if (inputs.size() > 1 && inputs[1]) {
            mask = {inputs[1].rig(), inputs[1].plane<const uint8_t>()};
            if (mask->rig.views.size() != rig.views.size())
                fail_usage("the mask has ", mask->rig.views.size(), " views, but the first input has ",
                           rig.views.size());
        }
        const fit::MaskFrame* given = mask ? &*mask : nullptr;
        const float elapsed = clock_.advance(frame.time(), frame_rate_);
        if (depth_)
            return depth_->fit({rig, frame.depth(scratch_), frame.format().bit_depth}, given, elapsed);
        return color_ ? color_->fit(reduced(frame), given, elapsed) : fit::Result{};
    }

    void describe(const fit::Result& result, const Frame& frame)
    {
        const std::string prefix = "lavfi.proxyfit.";
        frame.set_metadata(prefix + "actors", concat(result.qualities.size()));
        ++frames_;
        if (result.qualities.empty()) {
            frame.set_metadata(prefix + "confidence", "0");
            if (!std::exchange(said_nobody_, true))
                host_.log(DM_LOG_WARNING, "found nobody in frame ", frames_ - 1,
                          ": frames with nobody in view get no pose");
            return;
        }
        fit::Quality worst{0, 1};
        for (size_t index = 0; index < result.qualities.size(); ++index) {
            const fit::Quality& quality = result.qualities[index];
            write_quality(frame, concat(prefix, result.pose.actors[index].id, '.'), quality);
            worst = {std::max(worst.error, quality.error), std::min(worst.confidence, quality.confidence)};
        }
        write_quality(frame, prefix, worst);
        ++fitted_frames_;
        error_sum_ += worst.error;
        confidence_sum_ += worst.confidence;
    }

    const Host& host_;
    const DMProxyFitOptions& options_;
    std::shared_ptr<const Mesh> mesh_;
    std::optional<fit::DepthFitter> depth_;
    std::optional<fit::ColorFitter> color_;
    Plane<uint16_t> scratch_;
    Model model_;
    Bytes model_data_;

    double frame_rate_ = 0;
    FrameClock clock_, preview_clock_;
    double previewed_seconds_ = 0;
    size_t waiting_bytes_ = 0;

    int64_t frames_ = 0;
    double fitted_frames_ = 0;
    double error_sum_ = 0;
    double confidence_sum_ = 0;
    bool said_nobody_ = false;
};

} // namespace
} // namespace dm

int dm_proxyfit_create(DMHost host, const DMProxyFitOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::ProxyFit>(host, *options, filter);
}

int dm_proxyfit_preview(DMFilter* filter, const DMFrame* frame, int* enough)
{
    return filter->host.guard([&] { *enough = static_cast<dm::ProxyFit&>(*filter->core).preview(dm::Frame(*frame)); });
}
