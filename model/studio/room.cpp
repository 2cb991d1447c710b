#include "model/studio/room.h"

#include "model/projection.h"
#include "model/studio/color.h"
#include "model/studio/random.h"

namespace dm {
namespace {

constexpr double room_height = 3.2;

float cell_shade(double column, double row)
{
    return KeyedRandom{static_cast<int64_t>(std::floor(column)), static_cast<int64_t>(std::floor(row))}.uniform();
}

/// 1 on the lines between cells, falling to 0 at `width` cells from them.
float seam(double position, double width)
{
    return static_cast<float>(std::max(1 - std::abs(position - std::round(position)) / width, 0.0));
}

Color floor_color(double x, double z)
{
    const double plank = x / 0.25;
    const double length = z / 1.4 + cell_shade(plank, 0);
    const auto grain = static_cast<float>(std::sin(x * 55 + 2 * std::sin(z * 4 + std::floor(plank))));
    const Color wood = mix({0.5F, 0.36F, 0.23F}, {0.7F, 0.55F, 0.37F}, 0.8F * cell_shade(plank, length) + 0.1F * grain);
    return mix(wood, {0.3F, 0.21F, 0.14F}, 0.6F * std::max(seam(plank, 0.08), seam(length, 0.02)));
}

Color wall_color(double along, double height, int wall)
{
    if (height < 0.9) {
        const double course = height / 0.15;
        const double brick = along / 0.4 + std::floor(course) / 2;
        return mix(mix({0.42F, 0.45F, 0.48F}, {0.55F, 0.56F, 0.56F}, cell_shade(brick, course)), {0.68F, 0.68F, 0.65F},
                   std::max(seam(course, 0.15), seam(brick, 0.06)));
    }
    const double panel = along / 1.8;
    const double margin = std::min(0.55 - 1.8 * std::abs(panel - std::round(panel)), 0.45 - std::abs(height - 1.75));
    if (margin < 0)
        return mix({0.74F, 0.77F, 0.72F}, {0.86F, 0.85F, 0.8F}, static_cast<float>(height / room_height));
    if (margin < 0.05)
        return {0.2F, 0.17F, 0.15F};
    const float hue = cell_shade(panel + 0.5, wall);
    return mix({0.15F + 0.7F * hue, 0.45F, 0.8F - 0.6F * hue}, {0.92F, 0.85F, 0.55F},
               static_cast<float>(0.5 + 0.5 * std::sin(height * 11 + 2 * std::sin(along * 5 + 6 * hue))));
}

} // namespace

EmptyView draw_room(const Camera& camera, double half_width, Scenery in_depth, Scenery in_color)
{
    EmptyView view{Plane<float>(in_depth == Scenery::none ? Size{} : camera.size),
                   Plane<Rgb>(in_color == Scenery::none ? Size{} : camera.size)};
    if (view.depth.empty() && view.color.empty())
        return view;
    const Projection projection(camera);
    const Eigen::Vector3d eye = projection.center();
    const Eigen::Vector3d low(-half_width, 0, -half_width);
    const Eigen::Vector3d high(half_width, room_height, half_width);
    for (int y = 0; y < camera.size.height; ++y)
        for (int x = 0; x < camera.size.width; ++x) {
            const Eigen::Vector3d ray = projection.to_world(projection.ray(x, y)) - eye;
            int axis = 0;
            const double z =
                ((ray.array() < 0).select(low - eye, high - eye).array().abs() / ray.array().abs()).minCoeff(&axis);
            const Eigen::Vector3d hit = eye + z * ray;
            const Scenery needed = axis == 1 && ray.y() < 0 ? Scenery::floor : Scenery::room;
            if (in_depth >= needed)
                view.depth(x, y) = static_cast<float>(z * 1000);
            if (in_color < needed)
                continue;
            if (needed == Scenery::floor)
                view.color(x, y) = to_rgb(floor_color(hit.x(), hit.z()), 1);
            else if (axis == 1)
                view.color(x, y) = {222, 222, 216};
            else
                view.color(x, y) =
                    to_rgb(wall_color(hit[2 - axis], hit.y(), axis + (ray[axis] < 0)), axis == 0 ? 0.9F : 1);
        }
    return view;
}

} // namespace dm
