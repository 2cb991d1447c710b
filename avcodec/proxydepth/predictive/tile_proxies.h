#pragma once

#include "avcodec/proxydepth/picture_coder.h"
#include "avcodec/proxydepth/predictive/guide.h"

namespace dm::proxydepth {

/// Draws the proxy for the views that hold the tiles, and gives each tile its window on it.
class TileProxies {
public:
    /// Draws nothing unless `is_used`. A tile gets a window if it is wanted, and lies in a view with a camera.
    void draw(const Executor& executor, const PictureContext& context, const Sequence& sequence, bool is_used,
              const std::function<bool(const Rect&)>& wants);

    [[nodiscard]] const ProxyWindow* window(size_t tile) const { return windows_[tile] ? &*windows_[tile] : nullptr; }

private:
    ProxyViews views_;
    bool was_used_ = false;
    std::vector<std::optional<ProxyWindow>> windows_;
};

} // namespace dm::proxydepth
