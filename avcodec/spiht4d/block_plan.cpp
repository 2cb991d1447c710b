#include "avcodec/spiht4d/block_plan.h"

#include <numeric>

namespace dm::spiht4d {
namespace {

/// Each strip can have a thread. Smaller ones would spend too much on learning their statistics.
constexpr int64_t samples_per_strip = 1 << 22;

/// The cosine of the angle between two cameras' axes.
double alignment(const View& a, const View& b)
{
    if (!a.camera || !b.camera)
        return 0;
    return std::inner_product(a.camera->R.begin() + 6, a.camera->R.end(), b.camera->R.begin() + 6, 0.0);
}

/// A chain of nearest neighbours, so that the transform pairs views that see the same texels.
std::vector<CodedView> chain_views(const Rig& rig)
{
    std::vector<CodedView> views;
    for (const View& view : rig.views)
        views.push_back({static_cast<int>(views.size()), view.rect});
    for (auto next = views.begin() + 1; next != views.end(); ++next) {
        const View& last = rig.views[next[-1].rig_index];
        const auto nearest = std::ranges::max_element(
            next, views.end(), {}, [&](const CodedView& view) { return alignment(last, rig.views[view.rig_index]); });
        std::rotate(next, nearest, nearest + 1);
    }
    return views;
}

TreeShape choose_trees(const BlockHeader& header, int component, int wanted_levels)
{
    const Layout rough = header.layout(component);
    const int side_bits = std::bit_width(static_cast<unsigned>(std::min(rough.width, rough.height()))) - 1;
    const int levels = wanted_levels > 0 ? std::min(wanted_levels, side_bits) : std::clamp(side_bits - 3, 1, 6);
    const int tree_rows = ((rough.height() - 1) >> levels) + 1;
    const int64_t samples = static_cast<int64_t>(rough.slice_size()) * rough.slices();
    const auto most = static_cast<int>(std::clamp<int64_t>(samples / samples_per_strip, 1, std::min(tree_rows, 8)));
    const int rows_per_strip = (tree_rows + most - 1) / most;
    return {levels, (tree_rows + rows_per_strip - 1) / rows_per_strip};
}

} // namespace

int find_pixel_format(const DMPixelFormat& format)
{
    for (size_t index = 0; index < pixel_formats.size(); ++index)
        if (std::string_view(pixel_formats[index].name) == format.name)
            return static_cast<int>(index);
    fail_usage("spiht4d takes rgb24, yuv444p, yuv422p, yuv420p or gray, not ", format.name);
}

BlockPlan::BlockPlan(const DMStreamSettings& settings, const DMSpihtOptions& options, const Rig& rig)
    : content(rig.content)
{
    header.frame_size = rig.frame_size;
    header.format_index = find_pixel_format(settings.format);
    header.color_range = settings.color_range;
    header.color_space = settings.color_space;
    header.views = chain_views(rig);
    header.wavelet = options.wavelet == DM_SPIHT_HAAR ? Wavelet::haar : Wavelet::cdf97;
    header.uses_contexts = options.coder == DM_SPIHT_CODER_CONTEXT;
    const bool is_atlas = content == DM_CONTENT_ATLAS;
    header.joins_views = options.join_views < 0 ? is_atlas : options.join_views != 0;

    // In other video, black is a colour, unless the user asks for it to be filled or skipped.
    const bool has_unused = is_atlas || options.fill > DM_SPIHT_FILL_NONE;
    header.has_masks = options.mask == DM_SPIHT_MASK_AUTO ? has_unused : options.mask != DM_SPIHT_MASK_NONE;
    header.skips_unused =
        header.has_masks && (options.fill == DM_SPIHT_FILL_AUTO || options.fill == DM_SPIHT_FILL_SKIP);
    fills = has_unused && !header.skips_unused && options.fill != DM_SPIHT_FILL_NONE;

    const int views = static_cast<int>(header.views.size());
    header.instants = std::min(settings.key_interval, max_slices / views);
    const TreeShape luma = choose_trees(header, 0, options.levels);
    if (header.is_subsampled(1))
        header.subsampled_trees = choose_trees(header, 1, options.levels);
    header.luma_trees = luma;
    const auto slice_size =
        static_cast<int64_t>(std::max(header.layout(0).slice_size(), header.layout(1).slice_size()));
    header.instants = static_cast<int>(std::min<int64_t>(header.instants, max_block_samples / (slice_size * views)));
    if (header.instants == 0)
        fail_usage("one frame, with each view padded to the largest, is over the limit of ", max_block_samples,
                   " samples");
}

bool BlockPlan::admits(const Rig& rig) const
{
    return rig.content == content && rig.views.size() == header.views.size() &&
           std::ranges::all_of(header.views,
                               [&](const CodedView& view) { return rig.views[view.rig_index].rect == view.rect; });
}

} // namespace dm::spiht4d
