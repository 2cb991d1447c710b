// One view's decoded depth as another camera would see it, in integer arithmetic.
#pragma once

#include "avcodec/proxydepth/predictive/tile_state.h"
#include "model/body/proxy_depth.h"

namespace dm::proxydepth {

class ViewWarp {
public:
    /// Both views must have a camera, and the mapping must be along camera z.
    ViewWarp(const View& source, const View& target, const DepthEncoding& encoding, int bit_depth);

    /// Draws a tile of the source view, whose corner in it is (x, y), over the target's codes, where 0 is nothing.
    void draw(const TileState& tile, int x, int y, PlaneView<uint16_t> target) const;

    /// Closes the gaps of one pixel that are left where the target sees a surface more squarely than the source.
    static void fill_cracks(PlaneView<uint16_t> target);

    /// Of the views before `target` that have a camera, the one that looks most nearly the same way; or -1.
    static int find_source(const Rig& rig, int target);

private:
    /// Where the ray of a pixel is at a depth of 2 to the ray_depth_bits.
    using Ray = std::array<int32_t, 2>;
    static constexpr int ray_depth_bits = 18;
    static constexpr int ray_spacing = 8;

    [[nodiscard]] int32_t depth_of(uint16_t code) const;
    [[nodiscard]] Point world_point(int x, int y, int32_t depth) const;

    FixedCamera target_;
    FixedDepthEncoding encoding_;
    bool grows_with_depth_;
    Plane<Ray> rays_;
    Point origin_;              ///< the world's, in the source's axes
    std::array<Point, 3> axes_; ///< the same for the world's axes, with 20 fraction bits
};

} // namespace dm::proxydepth
