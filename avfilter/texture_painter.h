#pragma once

#include "avfilter/proxy_painter.h"

namespace dm {

/// proxyrender's output=texture. The input is rgb24 atlases.
std::unique_ptr<ProxyPainter> make_texture_painter(const Executor& executor);

} // namespace dm
