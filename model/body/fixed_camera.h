#pragma once

#include "model/body/fixed.h"
#include "model/rig.h"

namespace dm {

/// Image positions have 8 fraction bits.
inline constexpr int subpixel_bits = 8;
/// Nothing nearer than 1/16 m is drawn.
inline constexpr int32_t near_plane = DM_METRE / 16;
/// An inverse depth is this number over the depth in 1/DM_METRE.
inline constexpr int64_t inverse_depth_one = int64_t{1} << 42;
/// Nothing is drawn whose x or y is more than 16 times its z: 86 degrees off the axis.
inline constexpr int max_slope = 16;

struct ProjectedVertex {
    int32_t x = 0; ///< in 1/256 pixel, from the centre of the view's first pixel
    int32_t y = 0;
    int32_t inverse_depth = 0; ///< 0 if the point has no image: it is too near, behind, or too far off the axis
    int32_t winding = 0;       ///< -1 if the camera mirrors the image here, else 1

    [[nodiscard]] bool has_image() const { return inverse_depth != 0; }
};

/// A calibration in fixed point. It projects to the same bits on every CPU.
class FixedCamera {
public:
    /// For the camera's image resampled to `size`.
    FixedCamera(const Camera& camera, Size size);
    /// Throws, naming the remedy, if the view has no camera.
    explicit FixedCamera(const View& view);

    [[nodiscard]] Size size() const { return size_; }
    [[nodiscard]] const Camera& camera() const { return camera_; }

    [[nodiscard]] Point to_camera(const Point& world) const;
    /// Of a point in camera axes.
    [[nodiscard]] ProjectedVertex project(const Point& point) const;
    /// Of points in the world.
    void project(std::span<const Point> world, std::vector<ProjectedVertex>& projected) const;

private:
    [[nodiscard]] int64_t radial_gain(int64_t radius_squared) const;
    [[nodiscard]] int64_t find_fold() const;
    void distort(int64_t& x, int64_t& y) const;

    Camera camera_;
    Size size_;
    std::array<int64_t, 9> R_{}, K_{};
    std::array<int64_t, 3> t_{};
    std::array<int64_t, DM_DISTORTION_TERMS> distortion_{};
    bool has_distortion_ = false;
    int64_t fold_radius_squared_ = 0;
    int winding_ = 1;
};

} // namespace dm
