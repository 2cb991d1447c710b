#include "model/warp/capture.h"

#include "model/viewpoint.h"

#include <cmath>

namespace dm::warp {
namespace {

double distance_between(const Lens& lens)
{
    return std::hypot(lens.center[0], lens.center[1], lens.center[2]);
}

/// Whether the two take the same picture, at whatever resolution.
bool is_registered(const Camera& color, const Camera& depth)
{
    const auto close = [](double a, double b) { return std::abs(a - b) < 1e-3; };
    return color.R == depth.R && color.t == depth.t && color.distortion == depth.distortion &&
           std::ranges::equal(color.scaled_to(depth.size).K, depth.K, close);
}

} // namespace

void Capture::load(const Input& input, const Settings& settings, const Executor& executor)
{
    tolerance_ = settings.tolerance;
    distances_.set_encoding(input.depth_rig.depth, input.bit_depth);
    depth_views_.resize(input.depth_rig.views.size());
    executor.run(static_cast<int>(depth_views_.size()), [&](int index) {
        const View& view = input.depth_rig.views[index];
        DepthView& loaded = depth_views_[index];
        loaded.present = !view.missing;
        if (view.missing)
            return;
        const Size size{(view.rect.width + settings.step - 1) / settings.step,
                        (view.rect.height + settings.step - 1) / settings.step};
        const Camera camera = camera_of(view);
        loaded.map.load(settings.step > 1 ? camera.scaled_to(size) : camera, input.codes.crop(view.rect), distances_);
        loaded.map.find_edges(tolerance_);
    });

    color_views_.resize(input.color_rig.views.size());
    executor.run(static_cast<int>(color_views_.size()), [&](int index) {
        const View& view = input.color_rig.views[index];
        ColorView& loaded = color_views_[index];
        loaded.depth = view.missing ? nullptr : find_partner(input.depth_rig, view);
        if (!loaded.depth)
            return;
        if (view.rect.width < 2 || view.rect.height < 2)
            fail_usage("colour view ", view.name, " is ", view.rect.width, "x", view.rect.height,
                       ", expected 2x2 or more");
        loaded.pixels = input.color.empty() ? input.color : input.color.crop(view.rect);
        if (!is_registered(camera_of(view), loaded.depth->camera()))
            register_depth(*loaded.depth, camera_of(view), loaded);
    });
}

const DepthMap* Capture::find_partner(const Rig& depth_rig, const View& color_view) const
{
    const Camera camera = camera_of(color_view);
    for (size_t index = 0; index < depth_views_.size(); ++index)
        if (depth_rig.views[index].name == color_view.name)
            return depth_views_[index].present ? &depth_views_[index].map : nullptr;
    const std::vector<const DepthMap*> maps = depth_maps();
    const auto nearest = std::ranges::min_element(
        maps, {}, [&](const DepthMap* map) { return distance_between(Lens(camera, map->camera())); });
    return nearest == maps.end() ? nullptr : *nearest;
}

void Capture::register_depth(const DepthMap& partner, const Camera& camera, ColorView& view) const
{
    // No finer than the depth itself.
    const double scale = std::fmin(1, focal_length(partner.camera()) / focal_length(camera));
    const auto scaled = [scale](int side) { return std::max(1, static_cast<int>(std::ceil(scale * side))); };
    const Camera coarse = camera.scaled_to({scaled(camera.size.width), scaled(camera.size.height)});
    view.buffer.clear(coarse, tolerance_);
    view.buffer.draw(partner, 0);
    view.resolved.resize({coarse.size.width + max_lanes, coarse.size.height});
    view.buffer.resolve(view.resolved);
    view.registered.load(coarse, view.resolved);
    view.registered.find_edges(tolerance_);
    view.depth = &view.registered;
}

std::vector<const DepthMap*> Capture::depth_maps() const
{
    std::vector<const DepthMap*> maps;
    for (const DepthView& view : depth_views_)
        if (view.present)
            maps.push_back(&view.map);
    return maps;
}

double Capture::subject_depth(size_t view) const
{
    for (size_t offset = 0; offset < depth_views_.size(); ++offset) {
        const DepthView& candidate = depth_views_[(view + offset) % depth_views_.size()];
        if (const double depth = candidate.present ? candidate.map.typical_depth() : 0; depth > 0)
            return depth;
    }
    return 0;
}

Rgb Capture::backdrop_color() const
{
    constexpr int grid = 16;
    const auto place = [](int index, int side) { return (2 * index + 1) * side / (2 * grid); };
    std::vector<Rgb> samples;
    for (const ColorView& view : color_views_)
        for (int index = 0; view.depth && index < grid * grid; ++index) {
            const Size size = view.depth->camera().size;
            const float depth = view.depth->row(place(index / grid, size.height))[place(index % grid, size.width)];
            if (std::abs(depth) < DepthMap::least_depth)
                samples.push_back(
                    view.pixels(place(index % grid, view.pixels.width()), place(index / grid, view.pixels.height())));
        }
    if (samples.empty())
        return {};
    const auto middle = samples.begin() + std::ssize(samples) / 2;
    const auto median = [&](uint8_t Rgb::*channel) {
        std::ranges::nth_element(samples, middle, {}, channel);
        return *middle.*channel;
    };
    return {median(&Rgb::r), median(&Rgb::g), median(&Rgb::b)};
}

std::vector<BlendSource> Capture::blend_sources(const Camera& camera) const
{
    std::vector<BlendSource> sources;
    for (size_t index = 0; index < color_views_.size(); ++index)
        if (const ColorView& view = color_views_[index]; view.depth)
            sources.push_back({view.depth, Lens(camera, view.depth->camera()), view.pixels, index});
    std::ranges::stable_sort(sources, {}, [](const BlendSource& source) { return distance_between(source.lens); });
    return sources;
}

Size Capture::registered_size(size_t color_view) const
{
    const DepthMap* depth = color_views_.at(color_view).depth;
    return depth ? depth->camera().size : Size{};
}

} // namespace dm::warp
