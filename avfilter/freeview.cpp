#include "avfilter/freeview.h"

#include "avfilter/color_rig.h"
#include "avfilter/filter.h"
#include "avfilter/viewpoint_control.h"
#include "model/warp/view_renderer.h"

namespace dm {
namespace {

class FreeView final : public Filter {
public:
    FreeView(const Host& host, const DMFreeViewOptions& options)
        : host_(host), options_(options), control_(host, options.viewpoint), color_rigs_(host)
    {
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        if (inputs[0].format.family != DM_PIXELS_GRAY)
            fail_usage("input 0 is ", inputs[0].format.name,
                       ", not 8 to 16 bit depth: give depth first and colour second, and turn float depth into codes "
                       "with depthconvert");
        // The movie source knows the rig only from the first frame, unless the demuxer declares it.
        if (inputs[0].rig) {
            output.set_rig(control_.configure(*inputs[0].rig));
            output.rig->content = DM_CONTENT_COLOR;
        } else if (options_.viewpoint.width > 0) {
            output.size = {options_.viewpoint.width, options_.viewpoint.height};
        }
        control_.set_size(output.size);
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        const Frame& depth = inputs[0];
        const Frame& color = inputs[1];
        if (!color)
            fail_data("the colour input has no frames");
        Rig depth_rig = depth_rig_of(depth);
        Rig color_rig = color_rigs_.find(color, depth_rig);
        exclude_views(depth_rig, color_rig);
        capture_.load({depth_rig, depth.depth(codes_), depth.format().bit_depth, color_rig, color.plane<const Rgb>()},
                      {.tolerance = options_.tolerance}, host_);

        const Viewpoint viewpoint =
            control_.next(depth_rig, depth.time(), [this](int view) { return capture_.subject_depth(view); });
        const Frame frame = output.create();
        renderer_.place(capture_, viewpoint.camera(), options_.fill != 0, host_);
        renderer_.draw(capture_, frame.plane<Rgb>(), host_);

        Rig rig = viewpoint.rig(depth_rig);
        rig.content = DM_CONTENT_COLOR;
        frame.set_rig(rig);
        frame.set_side_data(DM_SIDE_REGIONS, {});
        output.send();
    }

private:
    void exclude_views(Rig& depth_rig, Rig& color_rig) const
    {
        if (!options_.exclude || !*options_.exclude)
            return;
        for (const int index : depth_rig.find_views(options_.exclude)) {
            depth_rig.views[index].missing = true;
            for (View& view : color_rig.views)
                view.missing |= view.name == depth_rig.views[index].name;
        }
        if (depth_rig.find_views(options_.exclude).size() == depth_rig.views.size())
            fail_usage("exclude=", options_.exclude, " leaves no view to draw from");
    }

    const Host& host_;
    const DMFreeViewOptions& options_;
    ViewpointControl control_;
    ColorRigFinder color_rigs_;
    Plane<uint16_t> codes_;
    warp::Capture capture_;
    warp::ViewRenderer renderer_;
};

} // namespace
} // namespace dm

int dm_freeview_create(DMHost host, const DMFreeViewOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::FreeView>(host, *options, filter);
}
