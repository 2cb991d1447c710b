#include "avfilter/viewweight.h"

#include "avfilter/color_rig.h"
#include "avfilter/filter.h"
#include "avfilter/viewer_history.h"
#include "avfilter/viewpoint_control.h"
#include "model/warp/view_weights.h"

#include <cmath>

namespace dm {
namespace {

/// QP = base - 6 log2(weight) for each macroblock, with equal neighbours in a row joined.
Bytes weights_to_regions(const Plane<float>& weights, Size frame, int max_offset)
{
    constexpr int side = warp::ViewWeights::block_side;
    constexpr int qp_range = 51;
    Bytes regions;
    std::vector<int> offsets(weights.width());
    for (int y = 0; y < weights.height(); ++y) {
        std::transform(weights.row(y), weights.row(y) + weights.width(), offsets.begin(), [&](float weight) {
            return std::clamp(static_cast<int>(std::lround(-6 * std::log2(std::fmax(weight, 1e-6F)))), 0, max_offset);
        });
        for (int begin = 0, end = 0; begin < weights.width(); begin = end) {
            while (end < weights.width() && offsets[end] == offsets[begin])
                ++end;
            ByteWriter(regions).fixed(DMRegion{sizeof(DMRegion), y * side, std::min((y + 1) * side, frame.height),
                                               begin * side, std::min(end * side, frame.width), offsets[begin],
                                               qp_range});
        }
    }
    return regions;
}

class ViewWeight final : public Filter {
public:
    ViewWeight(const Host& host, const DMViewWeightOptions& options)
        : host_(host), options_(options), viewer_(options.viewer ? options.viewer : ""),
          control_(host, options.viewpoint), color_rigs_(host), history_(host)
    {
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& /*output*/) override
    {
        const DMPixelFormat& format = inputs[options_.depth_input].format;
        if (format.family != DM_PIXELS_GRAY)
            fail_usage("input ", options_.depth_input, " is ", format.name,
                       ", not 8 to 16 bit depth: give the pictures to code first and their depth second, or depth "
                       "alone with depth_input=0");
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        if (std::isnan(inputs[0].time()))
            fail_usage("the frames have no timestamps: give them some with setpts");
        const Frame& depth = inputs[options_.depth_input];
        if (!depth)
            fail_data("the depth input has no frames");
        const Rig depth_rig = depth_rig_of(depth);
        const Rig color_rig = color_rigs_.find(inputs[0], depth_rig);
        capture_.load({depth_rig, depth.depth(codes_), depth.format().bit_depth, color_rig, {}},
                      {options_.tolerance, options_.step}, host_);

        const std::vector<Camera> cameras = predict_cameras(inputs, depth_rig);
        const Frame frame = output.pass();
        if (!cameras.empty()) {
            using enum warp::ViewWeights::Combine;
            const Plane<float> weights = weights_.weigh_blocks(
                capture_, color_rig, cameras, options_.combine == DM_VIEWER_MEAN ? mean : maximum, host_);
            frame.set_side_data(DM_SIDE_REGIONS, weights_to_regions(weights, frame.size(), options_.max_offset));
        }
        output.send();
    }

    void report() override { history_.report(); }

private:
    [[nodiscard]] bool is_opentrack() const { return viewer_.starts_with("udp://"); }

    void receive(std::span<const Frame> inputs, double now)
    {
        if (viewer_ == DM_VIEWER_INPUT) {
            const Frame& webcam = inputs.back();
            const char* particles = webcam ? webcam.metadata("lavfi.headtrack.particles") : nullptr;
            if (particles && !std::isnan(webcam.time()) && webcam.time() != last_webcam_time_) {
                last_webcam_time_ = webcam.time();
                history_.add(
                    parse_viewer_state(particles, "lavfi.headtrack.particles", webcam.time() - options_.delay));
            }
        } else if (!viewer_.empty()) {
            // Not opened earlier: ffmpeg makes the filter once just to count its pads, which would use up a pipe.
            if (!source_)
                source_ = is_opentrack() ? open_opentrack(viewer_, options_.screen_distance, options_.gain)
                                         : open_viewer_file(viewer_, options_.live != 0);
            for (ViewerMessage& message : source_->poll(now))
                receive_from_source(std::move(message));
        }
        if (options_.state && options_.state_commands != state_commands_) {
            state_commands_ = options_.state_commands;
            history_.add(parse_viewer_state(options_.state, "state", now));
        }
    }

    void receive_from_source(ViewerMessage message)
    {
        if (is_opentrack())
            for (ViewerParticle& particle : message.state.particles)
                particle.orbit.distance *= own_distance_;
        history_.add(std::move(message));
    }

    /// The viewpoints to prepare for, at the resolution of the weights. None means even quality.
    std::vector<Camera> predict_cameras(std::span<const Frame> inputs, const Rig& rig)
    {
        const double time = inputs[0].time();
        Viewpoint viewpoint = control_.next(rig, time, [this](int view) { return capture_.subject_depth(view); });
        own_distance_ =
            viewpoint.orbit.distance > 0 ? viewpoint.orbit.distance : distance_to(viewpoint.start, viewpoint.stage);

        const double now = time - options_.delay;
        receive(inputs, now);
        const DMViewpointOptions& given = options_.viewpoint;
        if (viewer_.empty() && !options_.state &&
            (given.view || given.yaw || given.pitch || given.distance || given.path))
            history_.add({{time, {ViewerParticle{}}}, {}});
        // A state that is an option, not a command, is a viewer who sits still.
        const ViewerState* state = history_.latest(now, viewer_.empty() && state_commands_ == 0 ? 0 : options_.timeout);
        if (!state)
            return {};

        const Size size = viewpoint.start.size;
        const Camera start = viewpoint.start.scaled_to(
            {(size.width + options_.step - 1) / options_.step, (size.height + options_.step - 1) / options_.step});
        const Prediction prediction{options_.particles, options_.motion == DM_VIEWER_VELOCITY, options_.spread,
                                    options_.diffusion, static_cast<uint32_t>(options_.seed)};
        std::vector<Camera> cameras;
        for (const Orbit& orbit : predict_orbits(*state, history_.earlier(), time, prediction))
            cameras.push_back(orbit_camera(start, viewpoint.stage,
                                           {viewpoint.orbit.yaw + orbit.yaw, viewpoint.orbit.pitch + orbit.pitch,
                                            orbit.distance > 0 ? orbit.distance : viewpoint.orbit.distance}));
        return cameras;
    }

    const Host& host_;
    const DMViewWeightOptions& options_;
    std::string viewer_;
    ViewpointControl control_;
    ColorRigFinder color_rigs_;
    std::unique_ptr<ViewerSource> source_;
    ViewerHistory history_;
    int state_commands_ = -1;
    double last_webcam_time_ = NAN;
    double own_distance_ = 0;
    Plane<uint16_t> codes_;
    warp::Capture capture_;
    warp::ViewWeights weights_;
};

} // namespace
} // namespace dm

int dm_viewweight_create(DMHost host, const DMViewWeightOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::ViewWeight>(host, *options, filter);
}
