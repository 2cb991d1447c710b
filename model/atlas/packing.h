#pragma once

#include "model/atlas/patches.h"
#include "model/plane.h"

namespace dm {

/// Atlas positions have 8 fraction bits, and texel centres are at whole numbers.
inline constexpr int subtexel_bits = 8;

using AtlasCorners = std::array<FlatPoint, 3>;

/// Scales the patches alike, as large as fits, and sets them on shelves with a gutter of one unused texel.
/// Returns the corners of each triangle. Throws if the atlas is too small for that many patches.
std::vector<AtlasCorners> pack_patches(std::vector<Patch> patches, Size size);

} // namespace dm
