#include "avfilter/depth_edges.h"

#include <cmath>

namespace dm {
namespace {

float relative_step(float a, float b, bool holes)
{
    const float nearer = std::min(a, b);
    if (nearer == 0)
        return holes && a != b ? 1 : 0;
    return std::min(std::abs(a - b) / nearer, 1.0F);
}

/// Each grade takes six times the strength of the one before. A step counts only up to three thresholds: a larger one
/// tears the picture no more.
uint8_t edge_grade(double step, double threshold, double weight)
{
    const double strength = (step >= 3 * threshold ? 3 : step / threshold) * weight;
    return (strength > 1) + (strength > 6) + (strength > 36);
}

void mark_around(PlaneView<uint8_t> mask, const Rect& pair, int radius, uint8_t grade)
{
    for (int y = std::max(pair.y - radius, 0); y < std::min(pair.y + pair.height + radius, mask.height()); ++y)
        for (int x = std::max(pair.x - radius, 0); x < std::min(pair.x + pair.width + radius, mask.width()); ++x)
            mask(x, y) = std::max(mask(x, y), grade);
}

} // namespace

void mark_depth_edges(PlaneView<const uint16_t> codes, std::span<const float> distances, const EdgeRule& rule,
                      PlaneView<uint8_t> mask)
{
    const auto test_pair = [&](int x, int y, int dx, int dy) {
        const float here = distances[codes(x, y)];
        const float next = distances[codes(x + dx, y + dy)];
        const float step = here == next ? 0 : relative_step(here, next, rule.holes);
        // A strong colour edge makes even a small step count.
        if (step <= (rule.weight ? rule.threshold / 10 : rule.threshold))
            return;
        const int to_nearer = here == 0 || (next != 0 && next < here) ? 1 : 0;
        const uint8_t grade =
            rule.weight ? edge_grade(step, rule.threshold, rule.weight(x + dx * to_nearer, y + dy * to_nearer))
                        : top_edge_grade;
        if (grade > 0)
            mark_around(mask, {x, y, 1 + dx, 1 + dy}, rule.radius, grade);
    };
    for (int y = 0; y < codes.height(); ++y) {
        for (int x = 0; x + 1 < codes.width(); ++x)
            test_pair(x, y, 1, 0);
        for (int x = 0; x < codes.width() && y + 1 < codes.height(); ++x)
            test_pair(x, y, 0, 1);
    }
}

int color_contrast(PlaneView<const Rgb> picture, int x, int y)
{
    constexpr int reach = 2;
    int contrast = 0;
    for (const auto channel : {&Rgb::r, &Rgb::g, &Rgb::b}) {
        int low = UINT8_MAX;
        int high = 0;
        for (int row = std::max(y - reach, 0); row <= std::min(y + reach, picture.height() - 1); ++row) {
            for (int column = std::max(x - reach, 0); column <= std::min(x + reach, picture.width() - 1); ++column) {
                low = std::min<int>(low, picture(column, row).*channel);
                high = std::max<int>(high, picture(column, row).*channel);
            }
        }
        contrast = std::max(contrast, high - low);
    }
    return contrast;
}

std::vector<Rect> mask_rectangles(PlaneView<const uint8_t> mask, uint8_t grade)
{
    std::vector<Rect> rectangles;
    std::vector<int> latest_at(mask.width(), -1); // by left edge, the last rectangle that starts there
    for (int y = 0; y < mask.height(); ++y) {
        const uint8_t* row = mask.row(y);
        const uint8_t* row_end = row + mask.width();
        for (const uint8_t* run = std::find(row, row_end, grade); run != row_end;) {
            const uint8_t* run_end = std::find_if(run, row_end, [grade](uint8_t other) { return other != grade; });
            const Rect line{static_cast<int>(run - row), y, static_cast<int>(run_end - run), 1};
            int& latest = latest_at[line.x];
            if (latest >= 0 && rectangles[latest].width == line.width &&
                rectangles[latest].y + rectangles[latest].height == y) {
                ++rectangles[latest].height;
            } else {
                latest = static_cast<int>(rectangles.size());
                rectangles.push_back(line);
            }
            run = std::find(run_end, row_end, grade);
        }
    }
    return rectangles;
}

} // namespace dm
