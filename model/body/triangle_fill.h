// The rasteriser's inner loop.
#pragma once

#include "model/body/fixed_camera.h"

namespace dm {

/// The rows of a target have this many samples to spare, so that vectors may run past a triangle's box.
inline constexpr int fill_padding = 16;

/// One triangle, as linear functions of the pixel.
struct TriangleSetup {
    struct Linear {
        int64_t origin, step_x, step_y; ///< at the box's first pixel, and per pixel
    };

    Rect box;                    ///< in the view
    std::array<Linear, 3> edges; ///< a pixel is inside if none is negative
    Linear inverse_depth;        ///< modulo 2^32
    int32_t triangle;
    bool is_small; ///< the edges fit 32 bits
};

struct FillTarget {
    int32_t* inverse_depth;
    int32_t* triangle;
    int x, y; ///< of the first sample, in the view
    ptrdiff_t stride;
};

/// Keeps the nearest triangle at each pixel; of equally near ones, the first.
void fill_triangles(std::span<const TriangleSetup> triangles, const FillTarget& target);
/// The plain reference.
void fill_triangle_plain(const TriangleSetup& triangle, const FillTarget& target);

} // namespace dm
