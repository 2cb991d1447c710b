#include "avfilter/selectview.h"

#include "avfilter/filter.h"

namespace dm {
namespace {

class SelectView final : public Filter {
public:
    SelectView(const Host& /*host*/, const DMSelectViewOptions& options) : options_(options) {}

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        if (inputs[0].format.family == DM_PIXELS_OTHER)
            fail_usage("pixel format ", inputs[0].format.name,
                       " cannot be cut into views: convert it with format first");
        // Without a rig the first frame decides, because it can say why the rig is not there.
        if (const std::optional<Rig>& rig = inputs[0].rig)
            output.set_rig(rig->subset(std::array{rig->find_view(view_name())}));
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        const Rig rig = inputs[0].rig();
        const int index = rig.find_view(view_name());
        const View& view = rig.views[index];
        const Frame frame = output.create();
        if (view.rect.size() != frame.size())
            fail_usage("view ", view.name, " is ", view.rect.width, "x", view.rect.height,
                       ", but the filter was set up for ", frame.size().width, "x", frame.size().height,
                       ": the views changed size, or the program did not set AVBufferSrcParameters.camera_rig");
        frame.copy_from(inputs[0], view.rect, 0, 0);
        if (!inputs[0].side_data(DM_SIDE_RIG).empty())
            frame.set_rig(rig.subset(std::array{index}));
        frame.set_side_data(DM_SIDE_REGIONS, {});
        output.send();
    }

private:
    [[nodiscard]] std::string_view view_name() const { return options_.view ? options_.view : "0"; }

    const DMSelectViewOptions& options_;
};

} // namespace
} // namespace dm

int dm_selectview_create(DMHost host, const DMSelectViewOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::SelectView>(host, *options, filter);
}
