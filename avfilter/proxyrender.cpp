#include "avfilter/proxyrender.h"

#include "avfilter/filter.h"
#include "avfilter/proxy_painter.h"
#include "avfilter/texture_painter.h"
#include "avfilter/viewpoint_control.h"

#include <utility>

namespace dm {
namespace {

std::unique_ptr<ProxyPainter> make_painter(const Host& host, const DMProxyRenderOptions& options)
{
    switch (options.output) {
    case DM_PROXY_DEPTH:
        return make_depth_painter();
    case DM_PROXY_MASK:
        return make_mask_painter();
    case DM_PROXY_TEXTURE:
        return make_texture_painter(host);
    default:
        return make_shaded_painter(options.output == DM_PROXY_OVERLAY, options.opacity);
    }
}

/// The rig of the cameras' own pictures. An atlas's views have the size of the atlas instead.
Rig picture_rig(Rig rig)
{
    for (View& view : rig.views) {
        const FixedCamera calibrated(view);
        if (rig.content == DM_CONTENT_ATLAS)
            view.rect = {0, 0, calibrated.camera().size.width, calibrated.camera().size.height};
    }
    if (rig.content == DM_CONTENT_ATLAS)
        rig.lay_out_grid();
    return rig;
}

class ProxyRender final : public Filter {
public:
    ProxyRender(const Host& host, const DMProxyRenderOptions& options)
        : host_(host), is_overlay_(options.output == DM_PROXY_OVERLAY), painter_(make_painter(host, options)),
          viewpoint_(host, options.viewpoint), is_free_(viewpoint_.is_set())
    {
        if (is_overlay_ && is_free_)
            fail_usage("output=overlay draws on the input's own views, so it takes no viewpoint: use output=shaded, "
                       "or pick a view with selectview");
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        // Without a rig the first frame decides, because it can say why the rig is not there.
        if (inputs[0].rig) {
            const Rig pictures = picture_rig(*inputs[0].rig);
            output.set_rig(as_output(is_free_ ? viewpoint_.configure(pictures) : pictures));
        }
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        const Frame& input = inputs[0];
        const Rig input_rig = input.rig();
        if (is_overlay_ && input_rig.content == DM_CONTENT_ATLAS)
            fail_usage("output=overlay needs the cameras' pictures, but the input is a texture atlas");
        const Rig pictures = picture_rig(input_rig);
        pose_surface(input);
        const auto subject_depth = [&](int view) { return mean_depth(pictures.views[view]); };
        const Rig rig =
            as_output(is_free_ ? viewpoint_.next(pictures, input.time(), subject_depth).rig(pictures) : pictures);

        const Frame frame = output.create();
        if (frame.size() != rig.frame_size)
            fail_usage("the views changed size, or the program did not set AVBufferSrcParameters.camera_rig");
        for (int y = 0; y < frame.size().height; ++y)
            std::memset(frame.plane<uint8_t>().row(y), 0,
                        static_cast<size_t>(frame.size().width) * frame.format().bytes_per_pixel[0]);
        const ProxyShot shot{input, input_rig, surface_, frame, rig};
        painter_->prepare(shot);
        rasters_.resize(rig.views.size());
        host_.run(static_cast<int>(rig.views.size()), [&](int view) {
            rasters_[view].draw(surface_, FixedCamera(rig.views[view]));
            painter_->paint(shot, rig.views[view], rasters_[view]);
        });
        frame.set_rig(rig);
        frame.set_side_data(DM_SIDE_REGIONS, {});
        output.send();
    }

    void report() override { painter_->report(host_); }

private:
    void pose_surface(const Frame& input)
    {
        models_.update(input.side_data(DM_SIDE_MODEL));
        surface_.assign(models_, Pose::from_side_data(input.side_data(DM_SIDE_POSE)));
        if (surface_.actors.empty() && !std::exchange(warned_of_no_pose_, true))
            host_.log(DM_LOG_WARNING, "a frame has no proxy pose, so nothing is drawn in it: find poses with proxyfit, "
                                      "or name a motion in the manifest");
    }

    [[nodiscard]] Rig as_output(Rig rig) const
    {
        rig.content = painter_->content();
        for (View& view : rig.views)
            view.missing = view.missing && is_overlay_;
        return rig;
    }

    [[nodiscard]] double mean_depth(const View& view) const
    {
        const FixedCamera camera(view);
        double sum = 0;
        for (const Point& vertex : surface_.vertices)
            sum += to_metres(camera.to_camera(vertex)[2]);
        return surface_.vertices.empty() ? 0 : sum / static_cast<double>(surface_.vertices.size());
    }

    const Host& host_;
    bool is_overlay_;
    std::unique_ptr<ProxyPainter> painter_;
    ViewpointControl viewpoint_;
    bool is_free_;
    ModelCache models_;
    Surface surface_;
    std::vector<Raster> rasters_;
    bool warned_of_no_pose_ = false;
};

} // namespace
} // namespace dm

int dm_proxyrender_create(DMHost host, const DMProxyRenderOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::ProxyRender>(host, *options, filter);
}
