#include "avfilter/filter.h"

#include "model/limits.h"

namespace dm {
namespace {

Link to_link(const DMLink& raw)
{
    Link link{{raw.width, raw.height}, raw.format, std::nullopt, raw.frame_rate};
    if (raw.rig.size != 0) {
        // A stale rig is not an error yet: the frames themselves may no longer carry it.
        Rig rig = Rig::from_side_data({raw.rig.data, raw.rig.size});
        if (rig.frame_size == link.size)
            link.rig = std::move(rig);
    }
    return link;
}

} // namespace

Frame FilterOutput::create(int output) const
{
    DMFrame frame{};
    check_status(output_.create(output_.context, output, &frame), "allocate a frame");
    return Frame(frame);
}

Frame FilterOutput::pass(int output) const
{
    DMFrame frame{};
    check_status(output_.pass(output_.context, output, &frame), "pass a frame on");
    return Frame(frame);
}

void FilterOutput::send(int output) const
{
    check_status(output_.send(output_.context, output), "send a frame");
}

} // namespace dm

int dm_filter_configure(DMFilter* filter, const DMLink* inputs, int input_count, int index, DMLink* output)
{
    return filter->host.guard([&] {
        std::vector<dm::Link> links;
        for (const DMLink& input : std::span(inputs, input_count))
            links.push_back(dm::to_link(input));
        dm::Link link = dm::to_link(*output);
        filter->core->configure(links, index, link);
        dm::check_frame_size(link.size.width, link.size.height);
        filter->output_rig = link.rig ? link.rig->to_side_data() : dm::Bytes{};
        output->width = link.size.width;
        output->height = link.size.height;
        output->rig = {filter->output_rig.data(), filter->output_rig.size()};
    });
}

int dm_filter_process(DMFilter* filter, const DMFrame* inputs, int input_count, const DMFilterOutput* output)
{
    return filter->host.guard([&] {
        const std::vector<dm::Frame> frames(inputs, inputs + input_count);
        filter->core->process(frames, dm::FilterOutput(*output));
    });
}

void dm_filter_free(DMFilter* filter)
{
    if (filter)
        filter->host.guard([&] { filter->core->report(); });
    delete filter;
}
