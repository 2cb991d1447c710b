#include "avfilter/rigstack.h"

#include "avfilter/filter.h"
#include "avfilter/rig_input.h"
#include "avutil/clear.h"
#include "model/pairing.h"

namespace dm {
namespace {

class RigStack final : public Filter {
public:
    RigStack(const Host& host, const DMRigStackOptions& options) : host_(host), names_(split_names(options.names)) {}

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        const DMPixelFormat& format = inputs[0].format;
        rigs_.clear();
        for (const Link& input : inputs) {
            const bool same_depth = input.format.family == DM_PIXELS_GRAY && format.family == DM_PIXELS_GRAY &&
                                    input.format.bit_depth == format.bit_depth;
            if (!same_depth && std::string_view(input.format.name) != format.name)
                fail_usage("input ", rigs_.size(), " is ", input.format.name, ", but input 0 is ", format.name,
                           ": make them the same first, with depthconvert for depth or with format for colour");
            rigs_.push_back(input.rig ? *input.rig : plain_rig(input.size, input.format));
        }
        missed_.resize(inputs.size());
        layout_ = stacked();
        if (!can_tile(format, layout_))
            fail_usage("views of this size cannot be tiled in pixel format ", format.name,
                       ": put format=rgb24 before each input");
        output.set_rig(layout_);
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        for (size_t index = 0; index < inputs.size(); ++index) {
            if (inputs[index])
                rigs_[index] = rig_or_plain(inputs[index]);
            else
                for (View& view : rigs_[index].views)
                    view.missing = true;
            missed_[index] += inputs[index] ? 0 : 1;
        }
        const Rig rig = stacked();
        if (!std::ranges::equal(rig.views, layout_.views, {}, &View::rect, &View::rect))
            fail_usage("the views of an input changed their number or size in mid-stream");

        const Frame frame = output.create();
        clear_unfilled_cells(frame, rig);
        auto target = rig.views.begin();
        for (size_t index = 0; index < inputs.size(); ++index)
            for (const View& view : rigs_[index].views) {
                if (!view.missing)
                    copy_view(inputs[index], view.rect, frame, target->rect);
                ++target;
            }
        frame.set_rig(rig);
        frame.set_side_data(DM_SIDE_REGIONS, {});
        output.send();
        ++instants_;
    }

    void report() override
    {
        for (size_t index = 0; index < missed_.size(); ++index)
            if (missed_[index] != 0)
                host_.log(DM_LOG_WARNING, "input ", index, " has no frame at ", missed_[index], " of ", instants_,
                          " instants, and is marked missing there");
    }

private:
    [[nodiscard]] Rig stacked() const
    {
        Rig rig{{}, rigs_[0].content, rigs_[0].depth, {}};
        for (size_t index = 0; index < rigs_.size(); ++index) {
            if (rigs_[index].content != rig.content ||
                (rig.content == DM_CONTENT_DEPTH && rigs_[index].depth != rig.depth))
                fail_usage("input ", index,
                           " differs from input 0 in its content, depth unit, mapping or invalid values: "
                           "make them the same first, with depthconvert or setrig");
            rig.views.insert(rig.views.end(), rigs_[index].views.begin(), rigs_[index].views.end());
        }
        if (!names_.empty() && names_.size() != rig.views.size())
            fail_usage("names has ", names_.size(), " names, expected one for each of ", rig.views.size(), " views");
        const bool names_clash = std::ranges::any_of(
            rig.views, [&](const View& view) { return std::ranges::count(rig.views, view.name, &View::name) > 1; });
        for (size_t index = 0; index < rig.views.size() && (names_clash || !names_.empty()); ++index)
            rig.views[index].name = names_.empty() ? concat("cam", index) : names_[index];
        rig.lay_out_grid();
        return rig;
    }

    void copy_view(const Frame& input, const Rect& from, const Frame& frame, const Rect& to)
    {
        if (input.format().big_endian == frame.format().big_endian)
            frame.copy_from(input, from, to.x, to.y);
        else
            frame.set_depth(input.depth(scratch_).crop(from), to.x, to.y);
    }

    const Host& host_;
    std::vector<std::string> names_;
    std::vector<Rig> rigs_; // the latest of each input
    Rig layout_;
    std::vector<int64_t> missed_;
    int64_t instants_ = 0;
    Plane<uint16_t> scratch_;
};

} // namespace
} // namespace dm

int dm_rigstack_create(DMHost host, const DMRigStackOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::RigStack>(host, *options, filter);
}

int dm_rigstack_pair(const DMRigStackOptions* options, double frame_rate, const int64_t* times, int* members)
{
    std::vector<int> paired;
    const int status = dm::Host().guard([&] {
        paired = dm::next_instant({times, static_cast<size_t>(options->inputs)},
                                  options->tolerance < 0 ? dm::pairing_tolerance(frame_rate) : options->tolerance);
    });
    std::ranges::copy(paired, members);
    return status < 0 ? status : static_cast<int>(paired.size());
}
