// The z-buffer rasteriser. All but weights() is integer arithmetic, the same on every CPU.
#pragma once

#include "model/body/skin.h"
#include "model/body/triangle_fill.h"

namespace dm {

class Projection;

inline constexpr int32_t no_triangle = -1;

/// What one camera sees of a surface. Keep one per view or thread: it reuses its memory.
/// All pixel coordinates are the view's own.
class Raster {
public:
    void draw(const Surface& surface, const FixedCamera& camera);

    /// No pixel outside it is covered. It may be empty.
    [[nodiscard]] const Rect& bounds() const { return bounds_; }
    /// The surface's triangle at each pixel of bounds(), or no_triangle. Sample (0, 0) is the corner of bounds().
    [[nodiscard]] PlaneView<const int32_t> triangles() const { return within_bounds(triangles_); }
    /// The same for inverse_depth_one / depth, which is 0 where nothing is.
    [[nodiscard]] PlaneView<const int32_t> inverse_depths() const { return within_bounds(inverse_depths_); }
    /// Where each vertex of the surface is in the image, hidden or not.
    [[nodiscard]] const std::vector<ProjectedVertex>& vertices() const { return vertices_; }

    /// For any pixel, in the view or not.
    [[nodiscard]] int32_t triangle(int x, int y) const
    {
        const bool inside =
            x >= bounds_.x && y >= bounds_.y && x < bounds_.x + bounds_.width && y < bounds_.y + bounds_.height;
        return inside ? triangles_(x - bounds_.x, y - bounds_.y) : no_triangle;
    }
    /// The camera z in 1/DM_METRE at any pixel; 0 where nothing is.
    [[nodiscard]] int32_t depth(int x, int y) const
    {
        if (triangle(x, y) == no_triangle)
            return 0;
        return static_cast<int32_t>(
            saturate(inverse_depth_one / inverse_depths_(x - bounds_.x, y - bounds_.y), max_coordinate));
    }

    /// The perspective-correct barycentric weights of the corners of a covered pixel's triangle. Not for decoders.
    [[nodiscard]] std::array<float, 3> weights(const Surface& surface, int x, int y) const;
    /// The same as integers that add up to 65,536. They are a third each if the triangle was clipped.
    [[nodiscard]] std::array<int32_t, 3> fixed_weights(const Surface& surface, int x, int y) const;

private:
    using Corners = std::array<ProjectedVertex, 3>;

    [[nodiscard]] PlaneView<const int32_t> within_bounds(const Plane<int32_t>& plane) const
    {
        return plane.view().crop({0, 0, bounds_.width, bounds_.height});
    }
    [[nodiscard]] Corners corners_of(const Triangle& triangle) const
    {
        return {vertices_[triangle[0]], vertices_[triangle[1]], vertices_[triangle[2]]};
    }
    void add_actor(const Surface& surface, const Surface::Actor& actor);
    void add_clipped(const Surface& surface, int32_t triangle);
    void add_triangle(Corners corners, int32_t triangle, bool cull);
    void fill();

    std::optional<FixedCamera> camera_;
    std::shared_ptr<const Projection> projection_; ///< made only if a triangle was clipped
    std::vector<ProjectedVertex> vertices_;
    std::vector<TriangleSetup> setups_;
    int64_t budget_ = 0;
    Rect bounds_;
    Plane<int32_t> inverse_depths_, triangles_;
};

} // namespace dm
