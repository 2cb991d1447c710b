#pragma once

#include "avutil/frame.h"
#include "avutil/host.h"
#include "model/body/raster.h"

#include <memory>

namespace dm {

/// One frame's work for proxyrender.
struct ProxyShot {
    const Frame& input;
    const Rig& input_rig;
    const Surface& surface; ///< empty if the frame has no pose
    const Frame& output;
    const Rig& output_rig; ///< the input's cameras, or the one free viewpoint
};

/// One value of proxyrender's `output` option.
class ProxyPainter {
public:
    virtual ~ProxyPainter() = default;

    [[nodiscard]] virtual DMContent content() const { return DM_CONTENT_COLOR; }
    /// Called once per frame, when the output is all zeros. It may use the host's threads.
    virtual void prepare(const ProxyShot& shot) = 0;
    /// Paints one view of the output's rig. Several views are painted at once.
    virtual void paint(const ProxyShot& shot, const View& view, const Raster& raster) const = 0;
    /// Logs totals, when the filter is closed.
    virtual void report(const Host& /*host*/) const {}
};

std::unique_ptr<ProxyPainter> make_depth_painter();
std::unique_ptr<ProxyPainter> make_mask_painter();
/// With `overlay`, the input shows through.
std::unique_ptr<ProxyPainter> make_shaded_painter(bool overlay, double opacity);

} // namespace dm
