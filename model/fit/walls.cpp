#include "model/fit/cloud.h"

namespace dm::fit {
namespace {

constexpr size_t wall_sample_size = 3000;
constexpr int wall_attempts = 8;
constexpr float least_wall_area = 0.8F;
constexpr float least_wall_deviation = 0.27F; // across it: a strip 0.95 m wide, which no trunk fills

bool lies_on(const Wall& wall, const CloudPoint& point)
{
    return std::abs(wall.height(point.position)) < 0.015F + 1.5F * point.noise && wall.normal.dot(point.normal) > 0.3F;
}

Wall most_supported_plane(const Cloud& points, Dice& dice)
{
    Wall best;
    ptrdiff_t most = -1;
    const std::span judges(points.data(), std::min<size_t>(points.size(), 500));
    for (int trial = 0; trial < 150; ++trial) {
        const CloudPoint& a = points[dice.below(points.size())];
        const Vec3 b = points[dice.below(points.size())].position - a.position;
        const Vec3 c = points[dice.below(points.size())].position - a.position;
        // Three points are exact but rarely on one plane; one point's own normal is the reverse.
        Vec3 normal = trial % 3 == 0 ? a.normal : b.cross(c).normalized();
        normal *= normal.dot(a.normal) < 0 ? -1 : 1;
        const Wall wall{normal, -normal.dot(a.position)};
        const ptrdiff_t support = std::ranges::count_if(judges, [&](const CloudPoint& p) { return lies_on(wall, p); });
        if (support > most) {
            most = support;
            best = wall;
        }
    }
    return best;
}

/// Fits the plane to its points, and returns them.
Cloud settle_plane(Wall& wall, const Cloud& points)
{
    Cloud members;
    for (int round = 0; round < 4; ++round) {
        members.clear();
        std::ranges::copy_if(points, std::back_inserter(members),
                             [&](const CloudPoint& p) { return lies_on(wall, p); });
        if (members.size() < 10)
            return {};
        const Spread spread = spread_of(members);
        wall.normal = spread.axes.col(0) * (spread.axes.col(0).dot(wall.normal) < 0 ? -1 : 1);
        wall.offset = -wall.normal.dot(spread.center);
    }
    float scatter = 0;
    for (const CloudPoint& point : members)
        scatter += std::abs(wall.height(point.position)) / point.noise;
    wall.roughness = 1.25F * scatter / static_cast<float>(members.size());
    return members;
}

bool bounds_room(const Wall& wall, const Cloud& points)
{
    const auto behind = std::ranges::count_if(
        points, [&](const CloudPoint& point) { return wall.height(point.position) < -0.08F - 3 * point.noise; });
    return behind * 20 < std::ssize(points);
}

} // namespace

std::vector<Wall> find_walls(const Cloud& cloud)
{
    if (cloud.empty())
        return {};
    Dice dice;
    Cloud sample(std::min(cloud.size(), wall_sample_size));
    for (CloudPoint& point : sample)
        point = cloud[dice.below(cloud.size())];
    const float area_each =
        square(cloud_spacing) * static_cast<float>(cloud.size()) / static_cast<float>(sample.size());

    std::vector<Wall> walls;
    Cloud rest = sample;
    for (int attempt = 0; attempt < wall_attempts && rest.size() > 30; ++attempt) {
        Wall wall = most_supported_plane(rest, dice);
        const Cloud members = settle_plane(wall, rest);
        const bool large = area_each * static_cast<float>(members.size()) > least_wall_area &&
                           spread_of(members).deviations[1] > least_wall_deviation;
        if (large && bounds_room(wall, sample))
            walls.push_back(wall);
        std::erase_if(rest, [&](const CloudPoint& point) { return lies_on(wall, point); });
    }
    return walls;
}

} // namespace dm::fit
