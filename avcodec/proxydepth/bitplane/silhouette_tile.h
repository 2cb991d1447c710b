// -proxy only: a tile is its masks, and decodes to the proxy's depth inside them.
#pragma once

#include "avcodec/proxydepth/bitplane/proxy_tiles.h"

namespace dm::proxydepth {

std::unique_ptr<ProxyTileCoder> make_silhouette_tile();

} // namespace dm::proxydepth
