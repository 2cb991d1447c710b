#include "model/fit/starts.h"

namespace dm::fit {
namespace {

constexpr float half_trunk_depth = 0.1F;
constexpr size_t most_trunk_axes = 5;

/// The points, moved from the skin to about the middle of a trunk. One view and many then give the same centre.
Cloud sunken(const Cloud& subject, size_t count)
{
    Cloud points(subject.begin(), subject.begin() + static_cast<ptrdiff_t>(std::min(subject.size(), count)));
    for (CloudPoint& point : points)
        point.position -= 0.8F * half_trunk_depth * point.normal;
    return points;
}

Cloud within_reach(const Cloud& points, const Vec3& center, float radius)
{
    Cloud near;
    std::ranges::copy_if(points, std::back_inserter(near),
                         [&](const CloudPoint& point) { return (point.position - center).norm() < radius; });
    return near;
}

/// The middle of the bulkiest part.
Vec3 find_core(const Cloud& points)
{
    Vec3 core = points.front().position;
    float most = 0;
    for (size_t index = 0; index < std::min<size_t>(points.size(), 150); ++index) {
        float bulk = 0;
        for (const CloudPoint& other : points)
            bulk += std::max(0.0F, square(0.28F) - (other.position - points[index].position).squaredNorm());
        if (bulk > most) {
            most = bulk;
            core = points[index].position;
        }
    }
    return spread_of(within_reach(points, core, 0.28F)).center;
}

void add_if_new(std::vector<Vec3>& directions, const Vec3& direction)
{
    if (std::ranges::none_of(directions, [&](const Vec3& known) { return known.dot(direction) > 0.87F; }))
        directions.push_back(direction);
}

/// Directions in which the head may lie from the core: along the trunk, and towards whatever sticks out.
std::vector<Vec3> trunk_axes(const Cloud& points, const Vec3& core, const Vec3& up)
{
    std::vector<Vec3> axes;
    const Vec3 along = spread_of(within_reach(points, core, 0.42F)).axes.col(2);
    add_if_new(axes, along);
    add_if_new(axes, -along);
    add_if_new(axes, up);
    Indices shell;
    for (int index = 0; index < std::ssize(points); ++index)
        if (const float distance = (points[index].position - core).norm(); distance > 0.38F && distance < 0.52F)
            shell.push_back(index);
    for (const Indices& part : find_clusters(points, shell, 0.07F))
        if (axes.size() < most_trunk_axes && part.size() * 60 > points.size())
            add_if_new(axes, (spread_of(shuffled_subset(points, part)).center - core).normalized());
    return axes;
}

/// Adds the stance facing four ways, with the point `anchor` of the puppet at `place`.
void add_facings(std::vector<Stance>& starts, Stance stance, const Cloud& points, const Vec3& up, const Vec3& anchor,
                 const Vec3& place)
{
    Cloud section = within_reach(points, place, 0.3F);
    for (CloudPoint& point : section)
        point.position -= up.dot(point.position) * up;
    Vec3 across = section.size() < 8 ? up.unitOrthogonal() : spread_of(section).axes.col(2).eval();
    if (std::abs(across.dot(up)) > 0.1F)
        across = up.unitOrthogonal();
    for (int quarter = 0; quarter < 4; ++quarter) {
        across = up.cross(across).normalized();
        stance.orientation << across, up, across.cross(up);
        stance.position = place - stance.scale * (stance.orientation * anchor);
        starts.push_back(stance);
    }
}

/// Someone stretched out along `up`, whose head is at the far end. Their legs may be out of sight.
void add_upright(std::vector<Stance>& starts, const Puppet& puppet, Stance stance, const Cloud& subject,
                 const Cloud& points, const Vec3& up, bool resize)
{
    std::vector<float> heights;
    for (const CloudPoint& point : subject)
        heights.push_back(up.dot(point.position));
    std::ranges::sort(heights);
    const float top = heights[heights.size() - 1 - heights.size() / 200];
    const float size = (top - heights[heights.size() / 200]) / (0.97F * (puppet.top - puppet.bottom));
    if (resize)
        stance.scale = std::min(size, 1.12F * stance.scale);
    const float level = top - stance.scale * (puppet.top - puppet.trunk_center.y());
    Cloud band;
    std::ranges::copy_if(points, std::back_inserter(band),
                         [&](const CloudPoint& point) { return std::abs(up.dot(point.position) - level) < 0.2F; });
    if (band.empty())
        return;
    const Vec3 middle = find_core(band);
    add_facings(starts, stance, points, up, puppet.trunk_center, middle + (level - up.dot(middle)) * up);
}

std::vector<Stance> human_starts(const Puppet& puppet, const Cloud& subject, const Vec3& up, const Stance& relaxed,
                                 bool resizable)
{
    std::vector<Stance> starts;
    const Cloud points = sunken(subject, 600);
    const Spread spread = spread_of(points);
    const Vec3 longest = spread.axes.col(2) * (spread.axes.col(2).dot(up) < 0 ? -1 : 1);
    const bool tall = spread.deviations[2] > 0.24F && spread.deviations[2] > 1.5F * spread.deviations[1];
    const bool standing = longest.dot(up) > 0.87F;
    add_upright(starts, puppet, relaxed, subject, points, up, resizable && tall && standing);
    if (tall && !standing)
        for (const float sign : {1.0F, -1.0F})
            add_upright(starts, puppet, relaxed, subject, points, sign * longest, resizable);

    const Vec3 core = find_core(points);
    for (const Vec3& axis : trunk_axes(points, core, up))
        add_facings(starts, relaxed, points, axis, puppet.trunk_center, core);
    return starts;
}

/// The 24 ways to lay the puppet's principal axes on the subject's.
std::vector<Stance> object_starts(const Puppet& puppet, const Cloud& subject, Stance stance)
{
    Figure figure(puppet, puppet.coarse);
    figure.pose(stance);
    Cloud skin;
    for (int sample = 0; sample < figure.size(); ++sample)
        skin.push_back({figure.position(sample)});
    const Spread own = spread_of(skin);
    const Spread seen = spread_of(subject);
    const auto frame = [](const Vec3& x, const Vec3& y) { return (Mat3() << x, y, x.cross(y)).finished(); };

    std::vector<Stance> starts;
    for (int first = 0; first < 6; ++first)
        for (int second = 0; second < 6; ++second) {
            if (first % 3 == second % 3)
                continue;
            stance.orientation = frame(seen.axes.col(first % 3) * (first < 3 ? 1 : -1),
                                       seen.axes.col(second % 3) * (second < 3 ? 1 : -1)) *
                                 frame(own.axes.col(0), own.axes.col(1)).transpose();
            stance.position = seen.center - stance.orientation * own.center;
            starts.push_back(stance);
        }
    return starts;
}

} // namespace

std::vector<Stance> starting_stances(const Puppet& puppet, const Cloud& subject, const Vec3& up, const Priors& priors)
{
    Stance relaxed = relaxed_stance(puppet);
    relaxed.scale = priors.usual_scale;
    return puppet.is_human() ? human_starts(puppet, subject, up, relaxed, priors.scale_weight < infinity)
                             : object_starts(puppet, subject, relaxed);
}

} // namespace dm::fit
