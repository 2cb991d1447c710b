#pragma once

#include "model/fit/cloud.h"
#include "model/fit/lens.h"

namespace dm::fit {

/// One view's opinion of each pixel: from `sure_empty` for background, through 0, to 1 for a person.
struct Opinion {
    const Lens* lens;
    const Plane<float>* belief;
};

inline constexpr float sure_empty = -2;

/// Lines of sight through the silhouettes, each cut to where it is inside the visual hull: the space that most views
/// see, and believe on balance to be filled. The hull itself, from few views, is much fatter than the body.
Cloud carve_hull(std::span<const Opinion> opinions);

} // namespace dm::fit
