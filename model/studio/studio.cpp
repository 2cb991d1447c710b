#include "model/studio/studio.h"

#include "model/body/proxy_depth.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace dm {
namespace {

/// An Azure Kinect's narrow view of 75 by 65 degrees. Cameras stand alternately low and high, and look at the actor.
Camera ring_camera(const StudioSettings& settings, int index)
{
    constexpr double aim_height = 0.95;
    const Size size = settings.size;
    const double focal = 504 * std::min(size.width / 640.0, size.height / 576.0);
    const double around = 2 * std::numbers::pi * index / settings.views;
    const double rise = index % 2 == 0 ? 0.25 : 0.95;
    const double range = std::hypot(settings.distance, rise);
    const double s = std::sin(around);
    const double c = std::cos(around);
    const double down = rise / range;
    const double level = settings.distance / range;
    return {size,
            {focal, 0, (size.width - 1) / 2.0, 0, focal, (size.height - 1) / 2.0, 0, 0, 1},
            {c, 0, -s, s * down, -level, c * down, -s * level, -down, -c * level},
            {0, aim_height * level, range + aim_height * down},
            {settings.k1}};
}

Rig ring_rig(const StudioSettings& settings)
{
    Rig rig;
    for (int index = 0; index < settings.views; ++index)
        rig.views.push_back(
            {concat("cam", index), {0, 0, settings.size.width, settings.size.height}, ring_camera(settings, index)});
    rig.lay_out_grid();
    return rig;
}

/// With a margin of one pixel, in which the sensor finds the actor's edge.
Rect with_margin(const Rect& rect, Size size)
{
    const int x = std::max(rect.x - 1, 0);
    const int y = std::max(rect.y - 1, 0);
    return {x, y, std::min(rect.x + rect.width + 1, size.width) - x,
            std::min(rect.y + rect.height + 1, size.height) - y};
}

} // namespace

Studio::Studio(const StudioSettings& settings)
    : settings_(settings), rig_(ring_rig(settings)), cast_(settings.cast), stations_(settings.views)
{
    if (settings.color)
        wardrobe_.emplace(cast_.mesh(), cast_.appearance());
}

Pose Studio::film(int64_t frame, double time, PlaneView<uint16_t> depth, PlaneView<Rgb> color, const Executor& executor)
{
    Pose pose = cast_.perform(frame, time, surface_);
    if (!color.empty())
        normals_ = surface_.normals();
    depth.fill(0);
    for (int y = 0; y < color.height(); ++y)
        std::memset(static_cast<void*>(color.row(y)), 0, color.width() * sizeof(Rgb));
    executor.run(settings_.views, [&](int view) {
        const Rect& rect = rig_.views[view].rect;
        film_view(view, frame, time, depth.empty() ? depth : depth.crop(rect),
                  color.empty() ? color : color.crop(rect));
    });
    return pose;
}

void Studio::measure_depth(Station& station, Sensor::Shot shot, PlaneView<uint16_t> depth) const
{
    const Plane<float>& scenery = station.background.depth;
    const Rect bounds = station.raster.bounds();
    if (settings_.sensor.noise == SensorNoise::none) {
        settings_.sensor.measure(shot, scenery, depth);
        // In integers, so that an exact proxy leaves no residue at all.
        FixedDepthEncoding(rig_.depth, 16).draw(station.raster, surface_, depth);
        return;
    }
    shot.region = scenery.empty() ? with_margin(bounds, depth.size()) : Rect{0, 0, depth.width(), depth.height()};
    station.exact.resize(shot.region.size());
    if (scenery.empty())
        std::ranges::fill(station.exact, 0.0F);
    else
        station.exact = scenery;
    const PlaneView<const int32_t> inverse = station.raster.inverse_depths();
    constexpr float millimetres = 1000.0F * inverse_depth_one / DM_METRE;
    for (int y = 0; y < bounds.height; ++y)
        for (int x = 0; x < bounds.width; ++x)
            if (inverse(x, y) != 0)
                station.exact(bounds.x - shot.region.x + x, bounds.y - shot.region.y + y) =
                    millimetres / static_cast<float>(inverse(x, y));
    settings_.sensor.measure(shot, station.exact, depth);
}

void Studio::film_view(int view, int64_t frame, double time, PlaneView<uint16_t> depth, PlaneView<Rgb> color)
{
    Station& station = stations_[view];
    const FixedCamera camera(rig_.views[view]);
    if (!std::exchange(station.has_background, true)) {
        const Scenery in_color = settings_.backdrop ? Scenery::room : settings_.scenery;
        station.background = draw_room(camera.camera(), settings_.distance + 1, settings_.scenery,
                                       settings_.color ? in_color : Scenery::none);
    }
    station.raster.draw(surface_, camera);
    if (!depth.empty())
        measure_depth(station, {view, frame, time, camera.camera().K[0], {}}, depth);
    if (!color.empty() && wardrobe_) {
        if (!station.background.color.empty())
            color.copy_from(station.background.color);
        wardrobe_->paint(surface_, normals_, station.raster, color);
    }
}

} // namespace dm
