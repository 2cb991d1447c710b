#include "model/atlas/visibility.h"

#include "model/limits.h"

namespace dm {
namespace {

constexpr int half_pixel = 1 << (subpixel_bits - 1);

/// 0.4% of the depth, plus what the triangle's own depth changes within a pixel, up to 3%.
int32_t shadow_tolerance(const ProjectedVertex& a, const ProjectedVertex& b, const ProjectedVertex& c, int64_t area)
{
    const int64_t to_b = b.inverse_depth - a.inverse_depth;
    const int64_t to_c = c.inverse_depth - a.inverse_depth;
    const int64_t slopes =
        std::abs(to_b * (c.y - a.y) - to_c * (b.y - a.y)) + std::abs(to_c * (b.x - a.x) - to_b * (c.x - a.x));
    const int64_t within_pixel = slopes / (std::abs(area) / half_pixel + 1);
    return static_cast<int32_t>(a.inverse_depth / 256 + std::min<int64_t>(within_pixel, a.inverse_depth / 32));
}

/// Where a triangle's texels fall in the shadow map, and the nearest inverse depth there that does not hide them.
struct TexelProjection {
    TexelFunction x, y, limit;
};

void test_run(const TexelProjection& projection, const FlatPoint& anchor, TexelRun run, PlaneView<const int32_t> shadow,
              const Rect& image, uint8_t* __restrict mask)
{
    const int from_x = run.x - anchor[0];
    const int from_y = run.y - anchor[1];
    int64_t x = projection.x.at(from_x, from_y);
    int64_t y = projection.y.at(from_x, from_y);
    int64_t limit = projection.limit.at(from_x, from_y);
    for (int index = 0; index < run.length; ++index) {
        const int64_t column = x >> (16 + subpixel_bits);
        const int64_t row = y >> (16 + subpixel_bits);
        const auto inside = [](int64_t value, int count) {
            return static_cast<uint64_t>(value) < static_cast<uint64_t>(count);
        };
        if (inside(column, shadow.width()) && inside(row, shadow.height())) [[likely]]
            mask[index] = shadow.row(static_cast<int>(row))[column] <= limit >> 16 ? 255 : 0;
        else
            mask[index] = inside(column - image.x, image.width) && inside(row - image.y, image.height) ? 255 : 0;
        x += projection.x.step_x;
        y += projection.y.step_x;
        limit += projection.limit.step_x;
    }
}

} // namespace

void TexelVisibility::choose_triangles(const Surface& surface)
{
    // An open mesh can show its back faces. They count where they are drawn.
    drawn_.assign(surface.triangles.size() + 1, 0);
    if (!std::ranges::all_of(surface.actors, [](const Surface::Actor& actor) { return actor.mesh->closed; })) {
        const PlaneView<const int32_t> triangles = raster_.triangles();
        uint8_t* __restrict drawn = drawn_.data() - no_triangle;
        for (int y = 0; y < triangles.height(); ++y)
            for (const int32_t triangle : std::span(triangles.row(y), triangles.width()))
                drawn[triangle] = 1;
    }
    seen_.clear();
    for (uint32_t index = 0; index < surface.triangles.size(); ++index) {
        const ProjectedVertex& a = raster_.vertices()[surface.triangles[index][0]];
        const ProjectedVertex& b = raster_.vertices()[surface.triangles[index][1]];
        const ProjectedVertex& c = raster_.vertices()[surface.triangles[index][2]];
        const int64_t area = int64_t{b.x - a.x} * (c.y - a.y) - int64_t{b.y - a.y} * (c.x - a.x);
        if ((area * a.winding < 0 || drawn_[index - no_triangle]) && a.has_image() && b.has_image() && c.has_image())
            seen_.push_back({index, shadow_tolerance(a, b, c, area)});
    }
}

void TexelVisibility::find(const Atlas& atlas, const Surface& surface, const FixedCamera& camera,
                           PlaneView<uint8_t> mask)
{
    raster_.draw(surface, camera);
    choose_triangles(surface);
    const Rect& bounds = raster_.bounds();
    const Rect image{-bounds.x, -bounds.y, camera.size().width, camera.size().height};
    const PlaneView<const int32_t> shadow = raster_.inverse_depths();
    for (const auto& [index, tolerance] : seen_) {
        const AtlasTriangle& triangle = atlas.triangles()[index];
        const auto function = [&, corners = surface.triangles[index]](int32_t ProjectedVertex::*part, int64_t offset) {
            const auto& vertices = raster_.vertices();
            return triangle.interpolate(vertices[corners[0]].*part + offset, vertices[corners[1]].*part + offset,
                                        vertices[corners[2]].*part + offset);
        };
        const TexelProjection projection{function(&ProjectedVertex::x, half_pixel - (bounds.x << subpixel_bits)),
                                         function(&ProjectedVertex::y, half_pixel - (bounds.y << subpixel_bits)),
                                         function(&ProjectedVertex::inverse_depth, tolerance)};
        for (const TexelRun run : atlas.runs(index))
            test_run(projection, triangle.anchor, run, shadow, image, &mask(run.x, run.y));
    }
}

AtlasScene AtlasSceneCache::scene(ByteSpan model, ByteSpan pose, Size size)
{
    AtlasScene result;
    models_.update(model);
    result.surface.assign(models_, Pose::from_side_data(pose));
    result.atlas = atlases_.atlas(result.surface, size);
    return result;
}

std::string atlas_rig_problem(const Rig& rig)
{
    if (rig.content != DM_CONTENT_ATLAS)
        return "the frames are not texture atlases: make those from the camera images with texatlas";
    for (const View& view : rig.views) {
        if (!view.camera)
            return concat("view ", view.name,
                          " has no calibration: give it one in the manifest or with setrig, before texatlas");
        if (view.rect.size() != rig.views[0].rect.size())
            return concat("the atlases of views ", rig.views[0].name, " and ", view.name, " differ in size");
    }
    return {};
}

FixedCamera atlas_camera(const View& view)
{
    const Camera& camera =
        view.camera.value(); // NOLINT(bugprone-unchecked-optional-access): atlas_rig_problem() checks
    check_frame_size(camera.size.width, camera.size.height);
    return {camera, camera.size};
}

} // namespace dm
