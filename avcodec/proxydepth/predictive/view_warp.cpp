#include "avcodec/proxydepth/predictive/view_warp.h"

namespace dm::proxydepth {
namespace {

/// Newton's method on the projection itself, with the slope that it has on the optical axis.
std::array<int32_t, 2> find_ray(const FixedCamera& camera, int x, int y, int32_t depth)
{
    const int32_t step = depth / 16;
    const ProjectedVertex centre = camera.project({0, 0, depth});
    const ProjectedVertex right = camera.project({step, 0, depth});
    const ProjectedVertex down = camera.project({0, step, depth});
    const std::array<int64_t, 4> slope{int64_t{right.x} - centre.x, int64_t{down.x} - centre.x,
                                       int64_t{right.y} - centre.y, int64_t{down.y} - centre.y};
    const auto determinant = saturate(Int128{slope[0]} * slope[3] - Int128{slope[1]} * slope[2], INT64_MAX);
    std::array<int32_t, 2> ray{};
    for (int round = 0; round < 12 && determinant != 0; ++round) {
        const ProjectedVertex seen = camera.project({ray[0], ray[1], depth});
        const Int128 miss_x = (int64_t{x} << subpixel_bits) - seen.x;
        const Int128 miss_y = (int64_t{y} << subpixel_bits) - seen.y;
        if (!seen.has_image() || (miss_x == 0 && miss_y == 0))
            break;
        ray = {
            static_cast<int32_t>(saturate(ray[0] + divide((miss_x * slope[3] - miss_y * slope[1]) * step, determinant),
                                          int64_t{depth} * max_slope)),
            static_cast<int32_t>(saturate(ray[1] + divide((miss_y * slope[0] - miss_x * slope[2]) * step, determinant),
                                          int64_t{depth} * max_slope))};
    }
    return ray;
}

} // namespace

ViewWarp::ViewWarp(const View& source, const View& target, const DepthEncoding& encoding, int bit_depth)
    : target_(target), encoding_(encoding, bit_depth), grows_with_depth_(encoding.mapping == DM_DEPTH_LINEAR),
      rays_({source.rect.width / ray_spacing + 2, source.rect.height / ray_spacing + 2})
{
    const FixedCamera camera(source);
    for (int y = 0; y < rays_.height(); ++y)
        for (int x = 0; x < rays_.width(); ++x)
            rays_(x, y) = find_ray(camera, x * ray_spacing, y * ray_spacing, 1 << ray_depth_bits);
    origin_ = camera.to_camera({});
    for (int axis = 0; axis < 3; ++axis) {
        Point unit{};
        unit[axis] = 1 << 20;
        std::ranges::transform(camera.to_camera(unit), origin_, axes_[axis].begin(), std::minus{});
    }
}

int ViewWarp::find_source(const Rig& rig, int target)
{
    const auto area = [](const Rect& rect) { return int64_t{rect.width} * rect.height; };
    int best = -1;
    int64_t best_likeness = 0;
    const std::optional<Camera>& wanted = rig.views[target].camera;
    for (int index = 0; index < target && wanted && rig.depth.mapping != DM_DEPTH_INVERSE_WORLD_Z; ++index) {
        const std::optional<Camera>& camera = rig.views[index].camera;
        // The work grows with the source, so it must stay in proportion to the target.
        if (area(rig.views[index].rect) > 16 * area(rig.views[target].rect))
            continue;
        int64_t likeness = 0;
        for (int entry = 6; entry < 9 && camera; ++entry)
            likeness += to_fixed(camera->R[entry], 20, 1 << 20) * to_fixed(wanted->R[entry], 20, 1 << 20);
        if (likeness > best_likeness) {
            best = index;
            best_likeness = likeness;
        }
    }
    return best;
}

/// The middle of the depths that have this code, by bisection for each end.
int32_t ViewWarp::depth_of(uint16_t code) const
{
    const auto first_past = [&](int past) {
        int32_t depth = near_plane;
        for (int32_t step = 1 << 23; step > 0; step >>= 1) {
            const int found = encoding_.code({0, 0, static_cast<int32_t>(inverse_depth_one / (depth + step)), 1}, {});
            depth += (grows_with_depth_ ? found < past : found >= past) ? step : 0;
        }
        return depth;
    };
    return (first_past(code) + first_past(code + 1)) / 2;
}

Point ViewWarp::world_point(int x, int y, int32_t depth) const
{
    const int right = x % ray_spacing;
    const int down = y % ray_spacing;
    const Ray* upper = &rays_(x / ray_spacing, y / ray_spacing);
    const Ray* lower = upper + rays_.width();
    std::array<int64_t, 3> from_origin{0, 0, int64_t{depth} - origin_[2]};
    for (int axis = 0; axis < 2; ++axis) {
        const auto along = [&](const Ray* rays) {
            return int64_t{rays[0][axis]} * (ray_spacing - right) + int64_t{rays[1][axis]} * right;
        };
        from_origin[axis] =
            round_shift((along(upper) * (ray_spacing - down) + along(lower) * down) * depth, ray_depth_bits + 6) -
            origin_[axis];
    }
    Point world{};
    for (int axis = 0; axis < 3; ++axis)
        world[axis] = static_cast<int32_t>(
            saturate(round_shift(from_origin[0] * axes_[axis][0] + from_origin[1] * axes_[axis][1] +
                                     from_origin[2] * axes_[axis][2],
                                 20),
                     max_coordinate));
    return world;
}

void ViewWarp::draw(const TileState& tile, int x, int y, PlaneView<uint16_t> target) const
{
    const std::vector<uint16_t>& values = tile.table.values();
    std::vector<int32_t> depths(values.size());
    const auto splat = [&](int tile_x, int tile_y, size_t rank) {
        if (depths[rank] == 0)
            depths[rank] = depth_of(values[rank]);
        const ProjectedVertex seen =
            target_.project(target_.to_camera(world_point(x + tile_x, y + tile_y, depths[rank])));
        if (!seen.has_image())
            return;
        const uint16_t code = encoding_.code(seen, {});
        const int64_t column = round_shift(seen.x, subpixel_bits);
        const int64_t row = round_shift(seen.y, subpixel_bits);
        if (code == 0 || column < 0 || row < 0 || column >= target.width() || row >= target.height())
            return;
        uint16_t& pixel = target(static_cast<int>(column), static_cast<int>(row));
        if (pixel == 0 || (code < pixel) == grows_with_depth_)
            pixel = code;
    };
    for_each_last_pixel(tile, [&](int tile_x, int tile_y, int16_t index, int16_t /*info*/) {
        if (const auto rank = static_cast<size_t>(static_cast<uint16_t>(index) - tile.table.first_index());
            rank < values.size())
            splat(tile_x, tile_y, rank);
    });
}

void ViewWarp::fill_cracks(PlaneView<uint16_t> target)
{
    for (int y = 1; y + 1 < target.height(); ++y)
        for (int x = 1; x + 1 < target.width(); ++x) {
            if (target(x, y) != 0)
                continue;
            if (target(x - 1, y) != 0 && target(x + 1, y) != 0)
                target(x, y) = static_cast<uint16_t>((target(x - 1, y) + target(x + 1, y) + 1) / 2);
            else if (target(x, y - 1) != 0 && target(x, y + 1) != 0)
                target(x, y) = static_cast<uint16_t>((target(x, y - 1) + target(x, y + 1) + 1) / 2);
        }
}

} // namespace dm::proxydepth
