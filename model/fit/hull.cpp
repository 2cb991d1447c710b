#include "model/fit/hull.h"

namespace dm::fit {
namespace {

constexpr float least_mean_belief = 0.3F;
constexpr size_t most_hull_cells = 400'000;

/// Counts the pixels in any rectangle that may show a person.
class Tally {
public:
    explicit Tally(const Plane<float>& belief) : sums_({belief.width() + 1, belief.height() + 1})
    {
        for (int y = 0; y < belief.height(); ++y)
            for (int x = 0, row = 0; x < belief.width(); ++x) {
                row += belief(x, y) > 0;
                sums_(x + 1, y + 1) = sums_(x + 1, y) + row;
            }
    }

    [[nodiscard]] bool any_within(const Vec3& image, float radius) const
    {
        const auto edge = [](float at, int limit) { return static_cast<int>(std::clamp<float>(at, 0, limit - 1)); };
        const int left = edge(image.x() - radius, sums_.width());
        const int right = edge(image.x() + radius + 2, sums_.width());
        const int top = edge(image.y() - radius, sums_.height());
        const int bottom = edge(image.y() + radius + 2, sums_.height());
        return sums_(right, bottom) - sums_(left, bottom) > sums_(right, top) - sums_(left, top);
    }

private:
    Plane<int> sums_;
};

class Carver {
public:
    explicit Carver(std::span<const Opinion> opinions)
        : opinions_(opinions), quorum_(std::max(2, (static_cast<int>(opinions.size()) * 3 + 4) / 5))
    {
        for (const Opinion& opinion : opinions)
            tallies_.emplace_back(*opinion.belief);
    }

    /// Divides the cube for as long as it may hold something.
    void carve(const Vec3& center, float side)
    {
        if (side < 1.5F * cloud_spacing) {
            if (is_filled(center) && filled_.size() < most_hull_cells)
                filled_.push_back(center);
        } else if (may_hold_something(center, side)) {
            for (int corner = 0; corner < 8; ++corner)
                carve(center + side / 2 * (Vec3(corner & 1, corner >> 1 & 1, corner >> 2) - Vec3::Constant(0.5F)),
                      side / 2);
        }
    }

    [[nodiscard]] std::span<const Vec3> filled() const { return filled_; }

private:
    [[nodiscard]] bool may_hold_something(const Vec3& center, float side) const
    {
        int possible = 0;
        for (size_t view = 0; view < opinions_.size(); ++view) {
            const Lens& lens = *opinions_[view].lens;
            const float z = lens.forward().dot(center - lens.center());
            Vec3 image;
            if (z < 2 * side) {
                possible += z > -side;
                continue;
            }
            lens.project(center, image);
            possible += image.z() == 0 ? side > 0.2F : tallies_[view].any_within(image, 0.9F * side * lens.focal() / z);
        }
        return possible >= quorum_;
    }

    [[nodiscard]] bool is_filled(const Vec3& center) const
    {
        int views = 0;
        float sum = 0;
        for (const Opinion& opinion : opinions_)
            if (Vec3 image; opinion.lens->project(center, image)) {
                ++views;
                sum += (*opinion.belief)(pixel_of(image.x()), pixel_of(image.y()));
            }
        return views >= quorum_ && sum > std::max(least_mean_belief * static_cast<float>(views),
                                                  0.7F * static_cast<float>(views) + sure_empty);
    }

    std::span<const Opinion> opinions_;
    int quorum_;
    std::vector<Tally> tallies_;
    std::vector<Vec3> filled_;
};

/// Adds one view's lines of sight, about `spacing` metres apart.
void add_lines(const Opinion& opinion, std::span<const Vec3> filled, float spacing, Cloud& cloud)
{
    struct Chord {
        float near = infinity, far = 0, sum = 0, count = 0;
    };
    const Lens& lens = *opinion.lens;
    std::vector<Vec3> images;
    std::vector<float> depths;
    for (const Vec3& center : filled)
        if (Vec3 image; lens.project(center, image)) {
            images.push_back(image);
            depths.push_back(image.z());
        }
    if (images.empty())
        return;
    const int step = std::clamp(static_cast<int>(std::lround(spacing * lens.focal() / median_of(depths))), 1, 64);
    Plane<Chord> chords({lens.size().width / step + 1, lens.size().height / step + 1});
    for (const Vec3& image : images) {
        Chord& chord = chords(pixel_of(image.x()) / step, pixel_of(image.y()) / step);
        chord = {std::min(chord.near, image.z()), std::max(chord.far, image.z()), chord.sum + image.z(),
                 chord.count + 1};
    }
    const Projection projection(lens.camera());
    for (int y = step / 2; y < lens.size().height; y += step)
        for (int x = step / 2; x < lens.size().width; x += step) {
            const Chord& chord = chords(x / step, y / step);
            if (chord.count == 0 || (*opinion.belief)(x, y) < 0.1F)
                continue;
            const Vec3 ray = lens.to_world(projection.ray(x, y).cast<float>()) - lens.center();
            const float z = chord.sum / chord.count;
            cloud.push_back({lens.center() + z * ray, Vec3::Zero(), 0.01F, true, (chord.near - cloud_spacing - z) * ray,
                             (chord.far + cloud_spacing - z) * ray});
        }
}

} // namespace

Cloud carve_hull(std::span<const Opinion> opinions)
{
    if (opinions.size() < 2)
        return {};
    Eigen::AlignedBox3f cameras;
    for (const Opinion& opinion : opinions)
        cameras.extend(opinion.lens->center());
    // Cameras on one side of a stage look at a place well outside their own box.
    float side = 512 * cloud_spacing;
    for (int doubling = 0; doubling < 3 && side < 2 * cameras.diagonal().norm(); ++doubling)
        side *= 2;
    Carver carver(opinions);
    carver.carve((cameras.center() / cloud_spacing).array().round() * cloud_spacing, side);
    Cloud cloud;
    for (const Opinion& opinion : opinions)
        add_lines(opinion, carver.filled(), cloud_spacing * std::sqrt(static_cast<float>(opinions.size()) / 4), cloud);
    return cloud;
}

} // namespace dm::fit
