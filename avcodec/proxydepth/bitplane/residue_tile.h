// -coder bitplane: Verlani and Narayanan's R and D frames for one tile, as docs/bitplane.md states them.
#pragma once

#include "avcodec/proxydepth/bitplane/planes.h"
#include "avcodec/proxydepth/bitplane/proxy_tiles.h"

namespace dm::proxydepth {

/// The encoder reads the budget anew at each frame. A decoder passes null.
std::unique_ptr<ProxyTileCoder> make_residue_tile(const PlaneBudget* budget);

} // namespace dm::proxydepth
