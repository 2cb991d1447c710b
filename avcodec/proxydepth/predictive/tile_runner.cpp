#include "avcodec/proxydepth/predictive/tile_runner.h"

#include <utility>

namespace dm::proxydepth {
namespace {

/// How many codes a body is thick, where the proxy is. Only the encoder's answer counts, so it may be inexact.
int find_body_depth(const ProxyView& view, const DepthEncoding& encoding, int bit_depth)
{
    constexpr double metres = 0.4;
    const Rect bounds = view.raster.bounds();
    const int max_code = (1 << bit_depth) - 1;
    int code = max_code / 2;
    for (int x = bounds.x, y = bounds.y + bounds.height / 2; x < bounds.x + bounds.width; ++x)
        if (view.raster.triangle(x, y) != no_triangle)
            code = view.codes(x, y);
    const double codes = std::abs(encoding.code(encoding.distance(code, max_code) + metres, max_code) - code);
    return codes < UINT16_MAX ? static_cast<int>(codes + 1e-3) : UINT16_MAX;
}

} // namespace

std::vector<TileRunner::Task> TileRunner::find_tasks(const Rig& rig, unsigned tools,
                                                     const std::function<bool(const Rect&)>& wants) const
{
    std::vector<Task> tasks;
    int last_wanted_view = -1;
    for (size_t tile = 0; tile < sequence_.tiles.size(); ++tile) {
        const Rect& rect = sequence_.tiles[tile];
        const auto view =
            std::ranges::find_if(rig.views, [&](const View& each) { return each.rect.intersection(rect) == rect; });
        tasks.push_back({tile, view == rig.views.end() ? -1 : static_cast<int>(view - rig.views.begin())});
        if (wants(rect) && (tools & tool_other_views))
            last_wanted_view = std::max(last_wanted_view, tasks.back().view);
    }
    std::erase_if(
        tasks, [&](const Task& task) { return !wants(sequence_.tiles[task.tile]) && task.view >= last_wanted_view; });
    std::ranges::stable_sort(tasks, {}, &Task::view);
    return tasks;
}

void TileRunner::draw_proxy(const PictureContext& context, bool is_used, std::span<const Task> tasks,
                            const TileTest& may_be_guided)
{
    proxies_.assign(context.rig.views.size(), nullptr);
    const bool has_last_pose = std::exchange(used_proxy_, is_used) && !context.is_key;
    if (!is_used || !proxy_views_.set_scene(context.scene, context.rig, sequence_.bit_depth, !has_last_pose))
        return;
    executor_.run(static_cast<int>(proxies_.size()), [&](int view) {
        if (!context.rig.views[view].camera || !std::ranges::binary_search(tasks, view, {}, &Task::view))
            return;
        if (std::ranges::any_of(tasks, [&](const Task& task) { return task.view == view && may_be_guided(task.tile); }))
            proxies_[view] = &proxy_views_.draw(view);
        else
            proxy_views_.pass_over(view);
    });
}

PlaneView<const uint16_t> TileRunner::warp_into(int view, const Rig& rig, std::span<const Task> done)
{
    const int source = view < 0 ? -1 : ViewWarp::find_source(rig, view);
    if (source < 0)
        return {};
    if (rig != warps_rig_) {
        warps_rig_ = rig;
        warps_.assign(rig.views.size(), std::nullopt);
    }
    std::optional<ViewWarp>& warp = warps_[view];
    if (!warp)
        warp.emplace(rig.views[source], rig.views[view], rig.depth, sequence_.bit_depth);
    warped_.resize(rig.views[view].rect.size());
    std::ranges::fill(warped_, 0);
    for (const Task& task : done)
        if (const Rect& rect = sequence_.tiles[task.tile]; task.view == source)
            warp->draw(*task.state, rect.x - rig.views[source].rect.x, rect.y - rig.views[source].rect.y, warped_);
    ViewWarp::fill_cracks(warped_);
    return std::as_const(warped_).view();
}

void TileRunner::run_task(Task& task, const Rig& rig, PlaneView<const uint16_t> other_view, const Job& job) const
{
    if (task.view < 0 || (!proxies_[task.view] && other_view.empty())) {
        task.state = &job(task.tile, nullptr);
        return;
    }
    Rect rect = sequence_.tiles[task.tile];
    rect.x -= rig.views[task.view].rect.x;
    rect.y -= rig.views[task.view].rect.y;
    const ProxyView* proxy = proxies_[task.view];
    const GuideSources sources{proxy, rect.x, rect.y,
                               proxy ? find_body_depth(*proxy, rig.depth, sequence_.bit_depth) : 0,
                               other_view.empty() ? other_view : other_view.crop(rect)};
    task.state = &job(task.tile, &sources);
}

void TileRunner::run(const PictureContext& context, unsigned tools, const std::function<bool(const Rect&)>& wants,
                     const TileTest& may_be_guided, const Job& job)
{
    std::vector<Task> tasks = find_tasks(context.rig, tools, wants);
    draw_proxy(context, (tools & tool_proxy) != 0, tasks, may_be_guided);
    const bool is_chained = (tools & tool_other_views) != 0;
    for (auto first = tasks.begin(); first != tasks.end();) {
        const auto end = is_chained ? std::ranges::upper_bound(tasks, first->view, {}, &Task::view) : tasks.end();
        const auto other_view =
            is_chained ? warp_into(first->view, context.rig, {tasks.begin(), first}) : PlaneView<const uint16_t>{};
        executor_.run(static_cast<int>(end - first),
                      [&](int index) { run_task(first[index], context.rig, other_view, job); });
        first = end;
    }
}

} // namespace dm::proxydepth
