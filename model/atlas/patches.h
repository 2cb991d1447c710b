// Cuts meshes into nearly flat patches, in integers.
#pragma once

#include "model/body/mesh.h"

#include <span>

namespace dm {

using FlatPoint = std::array<int32_t, 2>;

struct Patch {
    std::vector<uint32_t> triangles;
    /// Each triangle projected on the patch's plane, in a length unit that all patches share.
    std::vector<std::array<FlatPoint, 3>> corners;
    /// The corners lie from 0 to this. A patch is at least as wide as it is high.
    FlatPoint extent{};
};

/// Triangles are numbered through the meshes, as in a Surface.
std::vector<Patch> make_patches(std::span<const Mesh* const> meshes);

} // namespace dm
