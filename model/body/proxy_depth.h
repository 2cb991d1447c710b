// The drawn proxy in a depth stream's own codes, in integer arithmetic.
#pragma once

#include "model/body/raster.h"

namespace dm {

/// A DepthEncoding in fixed point. Its codes are clamped to the bit depth, and may be ones that mean "invalid".
class FixedDepthEncoding {
public:
    FixedDepthEncoding(const DepthEncoding& encoding, int bit_depth);

    /// The code of a vertex that has an image.
    [[nodiscard]] uint16_t code(const ProjectedVertex& projected, const Point& world) const;
    /// Sets the covered pixels of `view`, which has the view's size, and leaves the others as they are.
    void draw(const Raster& raster, const Surface& surface, PlaneView<uint16_t> view) const;

private:
    [[nodiscard]] uint16_t code_of_inverse(int64_t inverse_depth) const;
    [[nodiscard]] int64_t reshaped_share(int64_t inverse_depth) const;
    [[nodiscard]] uint16_t code_of_world_z(int64_t z) const;

    DMDepthMapping mapping_;
    int64_t max_code_;
    int64_t unit_numerator_ = 0; ///< linear: twice the code, times the inverse depth
    int64_t far_ = 0;            ///< inverse: the inverse depths of the far plane, and from there to the near one
    int64_t span_ = 1;
    int64_t alpha_ = 0; ///< of the reshaping curve, with 30 fraction bits
    int64_t floor_ = 0;
};

/// From where a triangle is now to where it was: the mean over its corners.
struct TriangleMotion {
    int32_t x = 0; ///< the earlier position less the present one, in 1/256 pixel
    int32_t y = 0;
    int32_t code_change = 0; ///< the present code less the earlier one
    bool known = false;      ///< false if a corner had no image, or the actor was not there or had other triangles
};

/// The motion of each triangle of `now`. The projected vertices are Raster::vertices() of each instant.
void find_triangle_motion(const Surface& now, std::span<const ProjectedVertex> projected_now, const Surface& before,
                          std::span<const ProjectedVertex> projected_before, const FixedDepthEncoding& encoding,
                          std::vector<TriangleMotion>& motion);

} // namespace dm
