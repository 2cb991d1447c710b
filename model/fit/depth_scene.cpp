#include "model/fit/depth_scene.h"

namespace dm::fit {
namespace {

constexpr int depth_sample_budget = 200'000;
constexpr float seconds_to_settle = 2; // after which a thing that stays still is background

float background_margin(float z)
{
    return 0.025F + 2.5F * depth_noise(z);
}

} // namespace

Vec3 DepthScene::Sensor::point(int x, int y) const
{
    const auto& ray = unprojector.rays()(x, y);
    return Vec3(ray[0], ray[1], 1) * z(x, y);
}

/// The surface's normal in camera axes, leant towards the camera to tame its noise. None for a stray pixel.
std::optional<Vec3> DepthScene::Sensor::facing(int x, int y, float pixel_size) const
{
    const float here = z(x, y);
    const float step = 4 * pixel_size * here + 3 * depth_noise(here);
    const auto joined = [&](int u, int v) -> int {
        return u >= 0 && v >= 0 && u < z.width() && v < z.height() && std::abs(z(u, v) - here) < step;
    };
    const int left = joined(x - 1, y);
    const int right = joined(x + 1, y);
    const int above = joined(x, y - 1);
    const int below = joined(x, y + 1);
    if (left + right + above + below < 2)
        return std::nullopt;
    const Vec3 back = -point(x, y).normalized();
    const Vec3 normal =
        (point(x + right, y) - point(x - left, y)).cross(point(x, y + below) - point(x, y - above)).normalized();
    return ((normal.dot(back) < 0 ? -1.0F : 1.0F) * normal + 0.15F * back).normalized();
}

void DepthScene::load(const DepthFrame& frame, const MaskFrame* mask, float elapsed)
{
    elapsed_ = elapsed;
    const bool new_rig = sensors_.size() != frame.rig.views.size();
    sensors_.resize(frame.rig.views.size());
    sights.resize(sensors_.size());
    const int step = sampling_step(frame.rig, depth_sample_budget);
    executor_.run(static_cast<int>(sensors_.size()), [&](int index) {
        load_view(frame, index, step);
        sensors_[index].allowed = {};
        if (mask)
            apply_mask(MaskView(*mask, index, frame.rig.views[index]), index);
        mark_clear_space(index);
    });
    has_background_points_ = false;
    if (new_rig)
        include_background();
    else
        build_cloud(false, walls);
}

void DepthScene::load_view(const DepthFrame& frame, int index, int step)
{
    const View& view = frame.rig.views[index];
    Sensor& sensor = sensors_[index];
    const int origin = std::min({step, view.rect.width, view.rect.height}) / 2;
    const View reduced = reduced_view(view, step, origin);
    sensor.unprojector.set_view(reduced, frame.rig.depth, frame.bit_depth);
    const Size size = reduced.rect.size();
    // What was learned is of no use to a camera that has moved.
    if (reduced.camera && *reduced.camera != sights[index].lens.camera()) {
        sights[index].lens = Lens(*reduced.camera);
        sights[index].silhouette = Plane<uint8_t>(size);
        sensor.memory = Plane<Memory>(size);
        sensor.fresh = true;
    }
    sensor.z.resize(size);
    for (int y = 0; y < size.height; ++y) {
        const uint16_t* codes = frame.codes.row(view.rect.y + origin + y * step) + view.rect.x + origin;
        for (int x = 0; x < size.width; ++x)
            sensor.z(x, y) = sensor.unprojector.z(x, y, codes[x * step]);
    }
    if (view.missing)
        sensor.z.view().fill(0);
}

void DepthScene::apply_mask(const MaskView& mask, int index)
{
    Sensor& sensor = sensors_[index];
    sensor.allowed.resize(sensor.z.size());
    for (int y = 0; y < sensor.z.height(); ++y)
        for (int x = 0; x < sensor.z.width(); ++x)
            sensor.allowed(x, y) = sensor.z(x, y) > 0 && mask.covers(sights[index].lens.to_world(sensor.point(x, y)));
}

void DepthScene::mark_clear_space(int index)
{
    const Plane<float>& z = sensors_[index].z;
    Sight& sight = sights[index];
    sight.clear.resize(z.size());
    std::ranges::transform(z, sight.clear.begin(),
                           [](float depth) { return depth > 0 ? depth - background_margin(depth) : infinity; });
    // Where most pixels are holes, someone has cut the subject out, or there is nothing else in range.
    const auto holes = std::ranges::count(z, 0.0F);
    const auto pixels = z.end() - z.begin();
    sight.void_certainty = holes == pixels ? 0 : holes * 2 > pixels ? 1 : 0.4F;
}

void DepthScene::measure_view(int index, bool with_background, std::span<const Wall> excluded)
{
    Sensor& sensor = sensors_[index];
    const Lens& lens = sights[index].lens;
    const bool masked = !sensor.allowed.empty();
    const auto nearer = [&](int x, int y) -> int {
        x = std::clamp(x, 0, sensor.z.width() - 1);
        y = std::clamp(y, 0, sensor.z.height() - 1);
        const float background = sensor.memory(x, y).background;
        return sensor.z(x, y) > 0 && (background == 0 || sensor.z(x, y) < background - background_margin(background));
    };
    sensor.measurements.clear();
    for (int y = 0; y < sensor.z.height(); ++y)
        for (int x = 0; x < sensor.z.width(); ++x) {
            const float z = sensor.z(x, y);
            if (z <= near_ || z > far_)
                continue;
            // Noise makes single pixels seem to move.
            const bool moved =
                masked ||
                (nearer(x, y) && nearer(x - 1, y) + nearer(x + 1, y) + nearer(x, y - 1) + nearer(x, y + 1) >= 2);
            if ((!moved && !with_background) || (masked && !sensor.allowed(x, y)))
                continue;
            const Vec3 position = lens.to_world(sensor.point(x, y));
            const float noise = depth_noise(z);
            if (std::ranges::any_of(excluded, [&](const Wall& wall) { return belongs_to(wall, position, noise); }))
                continue;
            if (const std::optional<Vec3> facing = sensor.facing(x, y, 1 / lens.focal()))
                sensor.measurements.push_back(
                    {{position, lens.to_world(*facing) - lens.center(), noise, moved}, x, y, -1});
        }
}

void DepthScene::build_cloud(bool with_background, std::span<const Wall> excluded)
{
    executor_.run(static_cast<int>(sensors_.size()),
                  [&](int index) { measure_view(index, with_background, excluded); });
    CloudBuilder builder;
    for (Sensor& sensor : sensors_)
        for (Measurement& measurement : sensor.measurements)
            measurement.index = builder.add(measurement.point);
    cloud = builder.finish();
}

bool DepthScene::knows_background() const
{
    return std::ranges::none_of(sensors_, [](const Sensor& sensor) { return sensor.fresh && sensor.allowed.empty(); });
}

bool DepthScene::include_background()
{
    if (std::exchange(has_background_points_, true))
        return false;
    build_cloud(true, {});
    walls = find_walls(cloud);
    if (!walls.empty())
        build_cloud(true, walls);
    return true;
}

std::vector<uint8_t> DepthScene::flags_of(const Indices& points) const
{
    std::vector<uint8_t> flags(cloud.size());
    for (const int index : points)
        flags[index] = 1;
    return flags;
}

void DepthScene::outline(const Indices& subject)
{
    const std::vector<uint8_t> chosen = flags_of(subject);
    executor_.run(static_cast<int>(sensors_.size()), [&](int index) {
        Sight& sight = sights[index];
        const Plane<float>& z = sensors_[index].z;
        sight.silhouette.view().fill(0);
        for (const auto& [point, x, y, in_cloud] : sensors_[index].measurements) {
            if (!chosen[in_cloud])
                continue;
            sight.silhouette(x, y) = 1;
            // The edge of a near limb may fall on the next pixel, which sees the body behind it.
            for (const auto& [u, v] : {std::pair{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}})
                if (u >= 0 && v >= 0 && u < z.width() && v < z.height() && z(u, v) > 0)
                    sight.clear(x, y) = std::min(sight.clear(x, y), z(u, v) - background_margin(z(u, v)));
        }
        sight.index_silhouette();
    });
}

float DepthScene::isolation() const
{
    constexpr int look = 3; // pixels: past the mixed ones at an edge
    float edges = 1;
    float clear = 0;
    for (size_t index = 0; index < sensors_.size(); ++index) {
        const Plane<float>& z = sensors_[index].z;
        const Sight& sight = sights[index];
        for (const auto& [point, x, y, in_cloud] : sensors_[index].measurements)
            for (const auto& [dx, dy] : {std::pair{-1, 0}, {1, 0}, {0, -1}, {0, 1}}) {
                const int u = x + look * dx;
                const int v = y + look * dy;
                const bool inside = u >= 0 && v >= 0 && u < z.width() && v < z.height();
                if (!sight.silhouette(x, y) || (inside && (sight.silhouette(x + dx, y + dy) || sight.silhouette(u, v))))
                    continue;
                const float weight = inside && z(u, v) == 0 ? sight.void_certainty : 1;
                edges += weight;
                clear += inside && (z(u, v) == 0 || z(u, v) > z(x, y) + 0.04F + 2 * point.noise) ? weight : 0;
            }
    }
    return clear / edges;
}

Cloud DepthScene::outline_lines() const
{
    Cloud lines;
    for (size_t index = 0; index < sensors_.size(); ++index) {
        const Plane<uint8_t>& inside = sights[index].silhouette;
        for (const auto& [point, x, y, in_cloud] : sensors_[index].measurements) {
            if (x == 0 || y == 0 || x + 1 == inside.width() || y + 1 == inside.height() || !inside(x, y) ||
                (inside(x - 1, y) && inside(x + 1, y) && inside(x, y - 1) && inside(x, y + 1)))
                continue;
            const Vec3 ray = (point.position - sights[index].lens.center()).normalized();
            lines.push_back({point.position, Vec3::Zero(), point.noise, true, -0.04F * ray, 0.1F * ray});
        }
    }
    return lines;
}

void DepthScene::learn(const Indices& people)
{
    const std::vector<uint8_t> is_person = flags_of(people);
    executor_.run(static_cast<int>(sensors_.size()), [&](int index) { learn_view(index, is_person); });
}

void DepthScene::learn_view(int index, std::span<const uint8_t> is_person)
{
    Sensor& sensor = sensors_[index];
    if (sights[index].void_certainty == 0)
        return;
    for (const auto& [point, x, y, in_cloud] : sensor.measurements)
        if (is_person[in_cloud]) {
            Memory& memory = sensor.memory(x, y);
            memory = {point.moved ? memory.background : 0, sensor.z(x, y), -1};
            sensor.z(x, y) = -1;
        }

    const bool cut_out = sights[index].void_certainty == 1;
    auto memory = sensor.memory.begin();
    for (const float z : sensor.z) {
        auto& [background, recent, age] = *memory++;
        if (z <= 0) {
            background = z == 0 && cut_out ? 0 : background;
            continue;
        }
        const float margin = background_margin(z);
        const bool uncovered = background == 0 ? age < 0 && z > recent + 0.3F : z > background + margin;
        if (std::abs(z - background) < margin) {
            // Slow to come nearer, or it would keep up with someone who walks towards the camera.
            background += (z > background ? 0.05F : 0.01F) * (z - background);
            age = 0;
        } else if (sensor.fresh || uncovered || age > seconds_to_settle) {
            background = z;
            age = 0;
        } else {
            age = std::abs(z - recent) < 2 * margin ? std::max(age, 0.0F) + elapsed_ : 0;
            recent = z;
        }
    }
    sensor.fresh = false;
}

} // namespace dm::fit
