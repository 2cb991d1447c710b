#pragma once

#include "avcodec/modelvideo/field.h"

namespace dm::modelvideo {

inline constexpr int16_t unknown_pixel = -1;

/// The steady state of edge-enhancing diffusion that keeps the known grey levels, by cascadic multigrid.
Field inpaint_by_eed(const Plane<int16_t>& known);

} // namespace dm::modelvideo
