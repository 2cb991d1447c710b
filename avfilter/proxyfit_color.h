#pragma once

#include "avfilter/proxyfit.h"
#include "avutil/frame.h"
#include "model/executor.h"
#include "model/fit/input.h"

namespace dm {

/// Reads colour views in their own pixel format, at the small size that the fitter works at.
fit::ColorFrame reduce_color(const Frame& frame, const DMComponents& layout, int step, const Executor& executor);

} // namespace dm
