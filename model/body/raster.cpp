#include "model/body/raster.h"

#include "model/projection.h"

namespace dm {
namespace {

constexpr int subpixels = 1 << subpixel_bits;
/// A hostile mesh must not hold a decoder up: drawing ends when the triangles' boxes have covered the view this often.
constexpr int max_overdraw = 256;

using Polygon = std::vector<Point>;

/// The part of a polygon where `distance` is not negative.
template <class Distance>
Polygon clip_polygon(const Polygon& polygon, Distance distance)
{
    Polygon kept;
    for (size_t index = 0; index < polygon.size(); ++index) {
        Point inner = polygon[index];
        Point outer = polygon[(index + 1) % polygon.size()];
        if (distance(inner) >= 0)
            kept.push_back(inner);
        if ((distance(inner) >= 0) == (distance(outer) >= 0))
            continue;
        // Always from the inside out, so that two triangles cut the edge that they share at the same point.
        if (distance(inner) < 0)
            std::swap(inner, outer);
        Point cut{};
        for (int axis = 0; axis < 3; ++axis)
            cut[axis] = inner[axis] + static_cast<int32_t>(divide(Int128{outer[axis] - inner[axis]} * distance(inner),
                                                                  distance(inner) - distance(outer)));
        kept.push_back(cut);
    }
    return kept;
}

Polygon clip_to_frustum(Polygon polygon)
{
    polygon = clip_polygon(polygon, [](const Point& point) { return int64_t{point[2]} - near_plane; });
    for (const int axis : {0, 1})
        for (const int sign : {1, -1})
            polygon = clip_polygon(
                polygon, [=](const Point& point) { return int64_t{max_slope} * point[2] - sign * point[axis]; });
    // Rounding may leave a cut just outside.
    for (Point& point : polygon) {
        point[2] = std::max(point[2], near_plane);
        for (const int axis : {0, 1})
            point[axis] = static_cast<int32_t>(saturate(point[axis], int64_t{max_slope} * point[2]));
    }
    return polygon;
}

/// Twice the signed area of a, b and a position.
int64_t edge_value(const ProjectedVertex& a, const ProjectedVertex& b, int64_t x, int64_t y)
{
    return int64_t{b.x - a.x} * (y - a.y) - int64_t{b.y - a.y} * (x - a.x);
}

TriangleSetup::Linear edge_function(const ProjectedVertex& a, const ProjectedVertex& b, const Rect& box)
{
    // A pixel centre on an edge belongs to the triangle below it or to its right.
    const bool owns_edge = b.y < a.y || (b.y == a.y && b.x > a.x);
    return {(edge_value(a, b, box.x * subpixels, box.y * subpixels) - (owns_edge ? 0 : 1)) >> subpixel_bits, a.y - b.y,
            b.x - a.x};
}

TriangleSetup::Linear depth_function(const std::array<ProjectedVertex, 3>& corners, int64_t area, const Rect& box)
{
    const auto& [a, b, c] = corners;
    const int64_t to_b = b.inverse_depth - a.inverse_depth;
    const int64_t to_c = c.inverse_depth - a.inverse_depth;
    const Int128 slope_x = to_b * (c.y - a.y) - to_c * (b.y - a.y);
    const Int128 slope_y = to_c * (b.x - a.x) - to_b * (c.x - a.x);
    const Int128 offset = slope_x * (box.x * subpixels - a.x) + slope_y * (box.y * subpixels - a.y);
    return {static_cast<int32_t>(a.inverse_depth + divide(offset, area)),
            static_cast<int32_t>(divide(slope_x * subpixels, area)),
            static_cast<int32_t>(divide(slope_y * subpixels, area))};
}

bool all_have_images(const std::array<ProjectedVertex, 3>& corners)
{
    return corners[0].has_image() && corners[1].has_image() && corners[2].has_image();
}

} // namespace

void Raster::draw(const Surface& surface, const FixedCamera& camera)
{
    camera_ = camera;
    projection_.reset();
    camera.project(surface.vertices, vertices_);
    setups_.clear();
    budget_ = int64_t{max_overdraw} * camera.size().width * camera.size().height + max_triangles;
    for (const Surface::Actor& actor : surface.actors)
        add_actor(surface, actor);
    fill();
}

void Raster::add_actor(const Surface& surface, const Surface::Actor& actor)
{
    // A camera inside the actor sees back faces.
    const bool cull = actor.mesh->closed &&
                      std::ranges::all_of(std::span(vertices_).subspan(actor.first_vertex, actor.mesh->vertices.size()),
                                          &ProjectedVertex::has_image);
    const auto end = static_cast<int32_t>(actor.first_triangle + actor.mesh->triangles.size());
    for (auto triangle = static_cast<int32_t>(actor.first_triangle); triangle < end; ++triangle) {
        if (const Corners corners = corners_of(surface.triangles[triangle]); all_have_images(corners))
            add_triangle(corners, triangle, cull);
        else
            add_clipped(surface, triangle);
    }
}

void Raster::add_clipped(const Surface& surface, int32_t triangle)
{
    std::array<Point, 3> points{};
    for (int corner = 0; corner < 3; ++corner)
        points[corner] = camera_->to_camera(surface.vertices[surface.triangles[triangle][corner]]);
    if (std::max({points[0][2], points[1][2], points[2][2]}) < near_plane)
        return;
    const Polygon polygon = clip_to_frustum({points.begin(), points.end()});
    for (size_t last = 2; last < polygon.size(); ++last) {
        const Corners corners{camera_->project(polygon[0]), camera_->project(polygon[last - 1]),
                              camera_->project(polygon[last])};
        if (all_have_images(corners))
            add_triangle(corners, triangle, false);
    }
    if (!projection_)
        projection_ = std::make_shared<Projection>(camera_->camera().scaled_to(camera_->size()));
}

void Raster::add_triangle(Corners corners, int32_t triangle, bool cull)
{
    auto& [a, b, c] = corners;
    const int64_t area = edge_value(a, b, c.x, c.y);
    // With y down, a triangle that faces the camera has a negative area.
    if (area == 0 || (cull && area * a.winding > 0) || a.winding != b.winding || a.winding != c.winding)
        return;
    const auto [left, right] = std::minmax({a.x, b.x, c.x});
    const auto [top, bottom] = std::minmax({a.y, b.y, c.y});
    Rect box{std::max((left + subpixels - 1) >> subpixel_bits, 0), std::max((top + subpixels - 1) >> subpixel_bits, 0)};
    box.width = std::min((right >> subpixel_bits) + 1, camera_->size().width) - box.x;
    box.height = std::min((bottom >> subpixel_bits) + 1, camera_->size().height) - box.y;
    if (box.width <= 0 || box.height <= 0 || (budget_ -= int64_t{box.width} * box.height) < 0)
        return;
    if (area < 0)
        std::swap(b, c);
    setups_.push_back({box,
                       {edge_function(a, b, box), edge_function(b, c, box), edge_function(c, a, box)},
                       depth_function(corners, std::abs(area), box),
                       triangle,
                       std::max(right - left, bottom - top) < 1024 * subpixels});
}

void Raster::fill()
{
    int left = setups_.empty() ? 0 : INT32_MAX;
    int top = left;
    int right = 0;
    int bottom = 0;
    for (const TriangleSetup& setup : setups_) {
        left = std::min(left, setup.box.x);
        top = std::min(top, setup.box.y);
        right = std::max(right, setup.box.x + setup.box.width);
        bottom = std::max(bottom, setup.box.y + setup.box.height);
    }
    bounds_ = {left, top, right - left, bottom - top};
    const Size padded{bounds_.width + fill_padding, bounds_.height};
    inverse_depths_.resize(padded);
    triangles_.resize(padded);
    std::ranges::fill(inverse_depths_, 0);
    std::ranges::fill(triangles_, no_triangle);
    fill_triangles(setups_, {inverse_depths_.row(0), triangles_.row(0), left, top, padded.width});
}

std::array<float, 3> Raster::weights(const Surface& surface, int x, int y) const
{
    const Triangle& indices = surface.triangles[triangle(x, y)];
    std::array<float, 3> shares{};
    if (const Corners corners = corners_of(indices); all_have_images(corners)) {
        for (int corner = 0; corner < 3; ++corner)
            shares[corner] = static_cast<float>(corners[corner].inverse_depth) *
                             static_cast<float>(edge_value(corners[(corner + 1) % 3], corners[(corner + 2) % 3],
                                                           x * subpixels, y * subpixels));
    } else {
        const Eigen::Vector3d ray = projection_->ray(x, y);
        for (int corner = 0; corner < 3; ++corner) {
            const Point a = camera_->to_camera(surface.vertices[indices[(corner + 1) % 3]]);
            const Point b = camera_->to_camera(surface.vertices[indices[(corner + 2) % 3]]);
            for (int axis = 0; axis < 3; ++axis)
                shares[corner] += static_cast<float>(ray[axis] * (1.0 * a[(axis + 1) % 3] * b[(axis + 2) % 3] -
                                                                  1.0 * a[(axis + 2) % 3] * b[(axis + 1) % 3]));
        }
    }
    const float sum = shares[0] + shares[1] + shares[2];
    if (sum == 0)
        return {1, 0, 0};
    return {shares[0] / sum, shares[1] / sum, shares[2] / sum};
}

std::array<int32_t, 3> Raster::fixed_weights(const Surface& surface, int x, int y) const
{
    constexpr int32_t one = 1 << 16;
    const Corners corners = corners_of(surface.triangles[triangle(x, y)]);
    if (!all_have_images(corners))
        return {one - 2 * (one / 3), one / 3, one / 3};
    const auto& [a, b, c] = corners;
    const int64_t area = edge_value(a, b, c.x, c.y);
    const auto share = [&](const ProjectedVertex& own, const ProjectedVertex& from, const ProjectedVertex& to) {
        const Int128 flat = divide(Int128{edge_value(from, to, x * subpixels, y * subpixels)} * one, area);
        return static_cast<int64_t>(flat) * own.inverse_depth;
    };
    const std::array shares{share(a, b, c), share(b, c, a), share(c, a, b)};
    const int64_t sum = shares[0] + shares[1] + shares[2];
    const auto second = static_cast<int32_t>(shares[1] * one / sum);
    const auto third = static_cast<int32_t>(shares[2] * one / sum);
    return {one - second - third, second, third};
}

} // namespace dm
