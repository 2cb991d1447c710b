#include "avcodec/proxydepth/predictive/tile_proxies.h"

#include <utility>

namespace dm::proxydepth {
namespace {

/// How many codes a body is thick, where the proxy is. Only the encoder's answer counts, so it may be inexact.
int find_body_depth(const ProxyView& view, const DepthEncoding& encoding, int bit_depth)
{
    constexpr double metres = 0.4;
    const Rect bounds = view.raster.bounds();
    for (int x = bounds.x, y = bounds.y + bounds.height / 2; x < bounds.x + bounds.width && !bounds.empty(); ++x)
        if (view.raster.triangle(x, y) != no_triangle) {
            const int max_code = (1 << bit_depth) - 1;
            const int code = view.codes(x, y);
            const double codes = std::abs(encoding.code(encoding.distance(code, max_code) + metres, max_code) - code);
            return codes < UINT16_MAX ? static_cast<int>(codes) : UINT16_MAX;
        }
    return static_cast<int>(std::min<double>(metres / encoding.unit, UINT16_MAX));
}

} // namespace

void TileProxies::draw(const Executor& executor, const PictureContext& context, const Sequence& sequence, bool is_used,
                       const std::function<bool(const Rect&)>& wants)
{
    windows_.clear();
    windows_.resize(sequence.tiles.size());
    const bool has_last_pose = std::exchange(was_used_, is_used) && !context.is_key;
    if (!is_used || !views_.set_scene(context.scene, context.rig, sequence.bit_depth, !has_last_pose))
        return;
    executor.run(static_cast<int>(context.rig.views.size()), [&](int index) {
        const View& view = context.rig.views[index];
        for (size_t tile = 0; tile < windows_.size() && view.camera; ++tile) {
            const Rect& rect = sequence.tiles[tile];
            if (view.rect.intersection(rect) != rect || !wants(rect))
                continue;
            const ProxyView& drawn = views_.draw(index);
            windows_[tile].emplace(ProxyWindow{drawn, rect.x - view.rect.x, rect.y - view.rect.y,
                                               find_body_depth(drawn, context.rig.depth, sequence.bit_depth)});
        }
    });
}

} // namespace dm::proxydepth
