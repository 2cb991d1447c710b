#include "model/viewer/head_cues.h"

#include <cmath>
#include <numbers>
#include <span>

namespace dm {
namespace {

using UnitPoint = std::array<double, 2>;

/// Points of the unit disc, evenly spread like a sunflower's seeds.
const auto inside_points = [] {
    std::array<UnitPoint, 64> points{};
    for (size_t index = 0; index < points.size(); ++index) {
        const double radius = 0.95 * std::sqrt((static_cast<double>(index) + 0.5) / points.size());
        const double angle = static_cast<double>(index) * std::numbers::pi * (3 - std::sqrt(5));
        points[index] = {radius * std::cos(angle), radius * std::sin(angle)};
    }
    return points;
}();

/// The unit circle without its lowest third, where the neck and shoulders are.
const auto rim_points = [] {
    std::array<UnitPoint, 25> points{};
    for (size_t index = 0; index < points.size(); ++index) {
        const double angle = (static_cast<double>(index) - 12) * std::numbers::pi / 18;
        points[index] = {std::sin(angle), -std::cos(angle)};
    }
    return points;
}();

/// Null outside the plane.
template <class T>
const T* sample_at(const Plane<T>& plane, const Head& head, const UnitPoint& point, double scale = 1)
{
    const double x = head.x + scale * head.radius * point[0] + 0.5;
    const double y = head.y + scale * head.radius * head.aspect * point[1] + 0.5;
    return x >= 0 && y >= 0 && x < plane.width() && y < plane.height()
               ? &plane(static_cast<int>(x), static_cast<int>(y))
               : nullptr;
}

double mean_at(const Plane<float>& map, const Head& head, std::span<const UnitPoint> points, double scale,
               float outside)
{
    double sum = 0;
    for (const UnitPoint& point : points) {
        const float* value = sample_at(map, head, point, scale);
        // A tall person's head touches the top of the picture. What touches another side may be any limb.
        const bool is_above = head.y + scale * head.radius * head.aspect * point[1] < 0;
        sum += value ? *value : is_above ? outside / 4 : outside;
    }
    return sum / static_cast<double>(points.size());
}

bool is_within(const Head& head, int x, int y, double scale)
{
    const double across = (x - head.x) / (scale * head.radius);
    const double down = (y - head.y) / (scale * head.radius * head.aspect);
    return across * across + down * down < 1;
}

bool may_be_person(const Head& head, int x, int y)
{
    return is_within(head, x, y, 1.5) || (y > head.y && std::abs(x - head.x) < 4 * head.radius);
}

int color_distance(const Rgb& a, const Rgb& b)
{
    return std::max({std::abs(a.r - b.r), std::abs(a.g - b.g), std::abs(a.b - b.b)});
}

uint16_t color_bin(const Rgb& color)
{
    const int luma = (color.r + 2 * color.g + color.b) / 4;
    // Grey falls in the middle of a bin.
    const auto chroma = [luma](int channel) { return std::clamp(channel - luma + 102, 0, 191) / 12; };
    return static_cast<uint16_t>(luma / 32 * 256 + chroma(color.r) * 16 + chroma(color.b));
}

float ramp(float value, float from, float to)
{
    return std::clamp((value - from) / (to - from), 0.0F, 1.0F);
}

/// From 0 to 1. A shadow or a change of exposure scales all channels alike, and counts less.
float foreground_share(const Rgb& pixel, const std::array<float, 3>& background)
{
    const float gain = std::clamp(
        (pixel.r + pixel.g + pixel.b + 1.0F) / (background[0] + background[1] + background[2] + 1), 0.7F, 1.15F);
    return ramp(std::max({std::abs(pixel.r - gain * background[0]), std::abs(pixel.g - gain * background[1]),
                          std::abs(pixel.b - gain * background[2])}),
                10, 22);
}

std::array<float, 3> to_floats(const Rgb& color)
{
    return {static_cast<float>(color.r), static_cast<float>(color.g), static_cast<float>(color.b)};
}

} // namespace

void HeadCues::observe(Plane<Rgb> picture)
{
    if (picture.size() != picture_.size()) {
        picture_ = picture;
        bins_.resize(size());
        background_.resize(size());
        std::ranges::transform(picture, background_.begin(),
                               [](const Rgb& color) { return Background{to_floats(color)}; });
        foreground_ = motion_ = head_likelihood_ = Plane<float>(size());
    }
    for (int y = 0; y < picture.height(); ++y)
        for (int x = 0; x < picture.width(); ++x) {
            const Rgb& color = picture(x, y);
            const Background& background = background_(x, y);
            bins_(x, y) = color_bin(color);
            foreground_(x, y) = background.is_known ? foreground_share(color, background.color) : 0;
            const auto change = static_cast<float>(color_distance(color, picture_(x, y)));
            motion_(x, y) = std::max(ramp(change, 8, 16), motion_(x, y) - 0.25F);
        }
    picture_ = std::move(picture);
    update_likelihood();
}

void HeadCues::update_likelihood()
{
    std::array<float, color_bins> likelihood{};
    constexpr float rare_share = 0.01F;
    for (size_t bin = 0; bin < likelihood.size(); ++bin)
        likelihood[bin] = head_colors_[bin] / (head_colors_[bin] + other_colors_[bin] + rare_share);
    std::ranges::transform(bins_, head_likelihood_.begin(), [&](uint16_t bin) { return likelihood[bin]; });
}

void HeadCues::learn_background(const Head* head, double seconds)
{
    // What stays put joins the background: a moved chair, or the place where someone sat at the start.
    const auto quick = static_cast<float>(1 - std::exp(-seconds / 1));
    const auto slow = static_cast<float>(1 - std::exp(-seconds / 5));
    for (int y = 0; y < picture_.height(); ++y)
        for (int x = 0; x < picture_.width(); ++x) {
            if (head && may_be_person(*head, x, y))
                continue;
            Background& background = background_(x, y);
            const float rate = !background.is_known ? 1 : foreground_(x, y) > 0 ? slow : quick;
            const std::array<float, 3> color = to_floats(picture_(x, y));
            for (size_t channel = 0; channel < color.size(); ++channel)
                background.color[channel] += rate * (color[channel] - background.color[channel]);
            background.is_known = true;
        }
}

bool HeadCues::is_in_background(const Head& head) const
{
    const auto alike = std::ranges::count_if(inside_points, [&](const UnitPoint& point) {
        const Background* background = sample_at(background_, head, point);
        if (!background || !background->is_known)
            return false;
        const auto& [r, g, b] = background->color;
        const int bin = color_bin({static_cast<uint8_t>(r), static_cast<uint8_t>(g), static_cast<uint8_t>(b)});
        return head_colors_[bin] > 2 * other_colors_[bin] + 2e-3F;
    });
    return alike > std::ssize(inside_points) / 3;
}

void HeadCues::distrust_background(const Head& head)
{
    for (int y = 0; y < picture_.height(); ++y)
        for (int x = 0; x < picture_.width(); ++x)
            if (may_be_person(head, x, y))
                background_(x, y).is_known = false;
}

void HeadCues::learn_colors(const Head& head, float rate)
{
    std::array<float, color_bins> inside{};
    std::array<float, color_bins> around{};
    float inside_count = 0;
    float around_count = 0;
    for (int y = 0; y < picture_.height(); ++y)
        for (int x = 0; x < picture_.width(); ++x) {
            if (is_within(head, x, y, 0.9)) {
                // The middle counts more, because the ellipse may be too large.
                const float weight = is_within(head, x, y, 0.65) ? 3 : 1;
                inside[bins_(x, y)] += weight;
                inside_count += weight;
            } else if (!is_within(head, x, y, 1.15) && is_within(head, x, y, 3)) {
                ++around[bins_(x, y)];
                ++around_count;
            }
        }
    // The surroundings change as fast as the head moves.
    const float around_rate = std::max(rate, 0.5F);
    for (size_t bin = 0; bin < inside.size(); ++bin) {
        head_colors_[bin] += rate * (inside[bin] / std::max(inside_count, 1.0F) - head_colors_[bin]);
        other_colors_[bin] += around_rate * (around[bin] / std::max(around_count, 1.0F) - other_colors_[bin]);
    }
    update_likelihood();
}

double HeadCues::contrast(const Plane<float>& map, const Head& head) const
{
    constexpr float unseen = 0.6F;
    const double inside = mean_at(map, head, inside_points, 1, 0) + mean_at(map, head, rim_points, 0.85, 0);
    const double around = mean_at(map, head, rim_points, 1.15, unseen) + mean_at(map, head, rim_points, 1.4, unseen);
    return (inside - around) / 2;
}

double HeadCues::edge_score(const Head& head) const
{
    const double reach = std::max(0.12, 1.2 / head.radius);
    double sum = 0;
    for (const UnitPoint& point : rim_points) {
        const Rgb* inner = sample_at(picture_, head, point, 1 - reach);
        const Rgb* outer = sample_at(picture_, head, point, 1 + reach);
        if (inner && outer)
            sum += ramp(static_cast<float>(color_distance(*inner, *outer)), 8, 40);
    }
    return sum / rim_points.size();
}

double HeadCues::motion(const Head& head) const
{
    return mean_at(motion_, head, inside_points, 1.1, 0);
}

} // namespace dm
