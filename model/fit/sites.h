#pragma once

#include "model/body/mesh.h"
#include "model/fit/geometry.h"

#include <memory>

namespace dm::fit {

/// A place on a mesh, which stays the same place when the mesh changes shape.
struct Site {
    Triangle corners; ///< counter-clockwise seen from outside
    Vec3 weights;

    [[nodiscard]] Vec3 position(const Mesh& mesh) const;
    [[nodiscard]] Vec3 normal(const Mesh& mesh) const;
};

struct Sites {
    std::vector<Site> coarse, fine; ///< each run of patch_size lies close together
    float coarse_spacing = 0;
    float fine_spacing = 0;
};

inline Vec3 metres_of(const Point& point)
{
    return Vec3(point[0], point[1], point[2]) / DM_METRE;
}

/// Spreads sites evenly over what can be seen of a mesh from outside, whatever its winding and inner surfaces.
Sites choose_sites(const std::shared_ptr<const Mesh>& mesh);

} // namespace dm::fit
