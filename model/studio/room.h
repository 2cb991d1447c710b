#pragma once

#include "model/camera.h"

namespace dm {

enum class Scenery { none, floor, room };

/// What one camera sees with no actor. The world has y up and its floor at y = 0.
struct EmptyView {
    Plane<float> depth; ///< millimetres, 0 for nothing; empty with no scenery
    Plane<Rgb> color;   ///< empty with no scenery
};

/// The walls stand `half_width` metres from the middle.
EmptyView draw_room(const Camera& camera, double half_width, Scenery in_depth, Scenery in_color);

} // namespace dm
