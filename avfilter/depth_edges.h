// Finds depth edges, and describes a mask of any shape as rectangles.
#pragma once

#include "model/plane.h"

#include <functional>
#include <span>

namespace dm {

inline constexpr uint8_t top_edge_grade = 3;

struct EdgeRule {
    double threshold = 0; ///< of the step between neighbours, as a share of the nearer one's distance
    int radius = 0;       ///< pixels that are marked beyond the two of an edge
    bool holes = true;    ///< whether the rim of a hole is an edge; its step counts as 1
    /// How much a misplaced pixel shows, for the nearer pixel of a step; 1 is neutral. If empty, all edges get the
    /// top grade.
    std::function<double(int x, int y)> weight;
};

/// Raises `mask`, which has the size of `codes`, to the grade of each edge. `distances` is by code, with 0 for holes.
void mark_depth_edges(PlaneView<const uint16_t> codes, std::span<const float> distances, const EdgeRule& rule,
                      PlaneView<uint8_t> mask);

/// The largest range of any channel within two pixels of a point, which may lie outside the picture.
int color_contrast(PlaneView<const Rgb> picture, int x, int y);

/// Rectangles that do not overlap and cover exactly the pixels of that grade.
std::vector<Rect> mask_rectangles(PlaneView<const uint8_t> mask, uint8_t grade);

} // namespace dm
