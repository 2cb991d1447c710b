#pragma once

namespace dm::warp {

struct EdgeTest {
    int reach;   ///< in pixels
    float ratio; ///< of a neighbour's depth to the pixel's own, beyond which there is an edge
};

/// Sets DepthMap's marks in part of one of its rows. The samples that follow that part must be holes.
void mark_edges(float* depth, int count, int stride, EdgeTest beside, EdgeTest behind);

} // namespace dm::warp
