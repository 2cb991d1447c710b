#include "avcodec/modelvideo/residual_search.h"

#include "avcodec/modelvideo/tonal.h"

#include <cmath>

namespace dm::modelvideo {
namespace {

constexpr int max_points_per_block = 32;

/// The error over a part's box, zero outside the part.
Grid<float> part_error(const Picture& source, const Picture& prediction, const RegionPart& part, int plane)
{
    const Rect rect = part.rect(plane);
    const Plane<uint8_t>& wanted = source.planes[plane];
    Grid<float> error(rect.size());
    for_each_position(part.blocks.size(), [&](int column, int row) {
        if (part.blocks(column, row) == 0)
            return;
        for_each_position(block_rect(column, row, plane), [&](int x, int y) {
            const int u = std::min(rect.x + x, wanted.width() - 1);
            const int v = std::min(rect.y + y, wanted.height() - 1);
            error(x, y) = static_cast<float>(wanted(u, v) - prediction.planes[plane](u, v));
        });
    });
    return error;
}

/// The mean of the errors in red, green and blue.
Grid<float> grey_error(const Picture& source, const Picture& prediction, const RegionPart& part)
{
    Grid<float> grey = part_error(source, prediction, part, 0);
    const Grid<float> blue = part_error(source, prediction, part, 1);
    const Grid<float> red = part_error(source, prediction, part, 2);
    for_each_position(grey.size(),
                      [&](int x, int y) { grey(x, y) += 0.48F * blue(x / 2, y / 2) + 0.23F * red(x / 2, y / 2); });
    return grey;
}

Grid<float> gaussian_blur(const Grid<float>& in, float sigma)
{
    const int radius = static_cast<int>(std::ceil(3 * sigma));
    std::vector<float> taps;
    for (int offset = -radius; offset <= radius; ++offset)
        taps.push_back(std::exp(-0.5F * offset * offset / (sigma * sigma)));
    Grid<float> out(in.size());
    const int width = in.width();
    std::vector<float> line;
    for (int y = 0; y < in.height(); ++y) {
        line.assign(width + 2 * radius, 0);
        for (int row = std::max(y - radius, 0); row <= std::min(y + radius, in.height() - 1); ++row)
            std::transform(in.row(row), in.row(row) + width, &line[radius], &line[radius],
                           [tap = taps[row - y + radius]](float value, float sum) { return sum + tap * value; });
        for (size_t offset = 0; offset < taps.size(); ++offset)
            std::transform(&line[offset], &line[offset] + width, out.row(y), out.row(y),
                           [tap = taps[offset]](float value, float sum) { return sum + tap * value; });
    }
    return out;
}

/// One frame's problem, for trials with several sigmas.
class Placement {
public:
    Placement(const Picture& source, const Picture& prediction, const Plane<uint8_t>& region)
        : region_(region), parts_(region_parts({region, {}}))
    {
        Position low{INT32_MAX, INT32_MAX};
        Position high;
        for (const RegionPart& part : parts_) {
            greys_.push_back(grey_error(source, prediction, part));
            const Rect rect = clipped(part.rect(0), source.size());
            low = {std::min(low.x, rect.x), std::min(low.y, rect.y)};
            high = {std::max(high.x, rect.x + rect.width), std::max(high.y, rect.y + rect.height)};
        }
        box_ = {low.x, low.y, high.x - low.x, high.y - low.y};
    }

    [[nodiscard]] Residual place(float sigma, int count, bool electrostatic, std::span<const ResidualPoint> last) const
    {
        std::vector<Position> start;
        for (const ResidualPoint& point : last)
            start.push_back({point.position.x - box_.x, point.position.y - box_.y});
        Residual residual{region_, {}};
        for (Dot dot : electrostatic ? electrostatic_halftone(density(sigma), count, start)
                                     : floyd_steinberg(density(sigma), count)) {
            dot.position = {dot.position.x + box_.x, dot.position.y + box_.y};
            residual.region(dot.position.x >> block_shift, dot.position.y >> block_shift) = 1;
            residual.points.push_back({dot});
        }
        return residual;
    }

private:
    /// The magnitude of the smoothed error's Laplacian.
    [[nodiscard]] Plane<float> density(float sigma) const
    {
        Plane<float> result(box_.size());
        for (size_t index = 0; index < parts_.size(); ++index) {
            const RegionPart& part = parts_[index];
            const Grid<float> u = gaussian_blur(greys_[index], sigma);
            const int left = part.rect(0).x - box_.x;
            const int top = part.rect(0).y - box_.y;
            const Rect inner = clipped({1, 1, u.width() - 2, u.height() - 2}, {box_.width - left, box_.height - top});
            for_each_position(inner, [&](int x, int y) {
                if (part.blocks(x >> block_shift, y >> block_shift) != 0)
                    result(left + x, top + y) =
                        std::abs(u(x - 1, y) + u(x + 1, y) + u(x, y - 1) + u(x, y + 1) - 4 * u(x, y));
            });
        }
        return result;
    }

    const Plane<uint8_t>& region_;
    std::vector<RegionPart> parts_;
    std::vector<Grid<float>> greys_;
    Rect box_;
};

/// Sets the points' values in one plane. Returns the squared error that they remove.
double choose_values(const Picture& source, const Picture& prediction, int plane, const DMModelVideoOptions& options,
                     Residual& residual)
{
    double removed = 0;
    const int limit = max_inpainted / options.value_step;
    for (const RegionPart& part : region_parts(residual)) {
        if (part.points.empty())
            continue;
        Inpainter<float> inpainter = part.inpainter<float>(residual, plane);
        const FittedValues fitted =
            fit_values(inpainter, part_error(source, prediction, part, plane), options.optimize);
        removed += fitted.removed;
        for (size_t index = 0; index < part.points.size(); ++index)
            residual.points[part.points[index]].values[plane] =
                std::clamp<int>(std::lround(fitted.values[index] / options.value_step), -limit, limit);
    }
    return removed;
}

void drop_empty_parts(Residual& residual)
{
    for (const RegionPart& part : region_parts(residual))
        if (part.points.empty())
            for_each_position(part.box.size(), [&](int x, int y) {
                residual.region(part.box.x + x, part.box.y + y) &= part.blocks(x, y) ^ 1;
            });
}

} // namespace

/// The best sigma changes slowly. So the first frame tries the whole range, and every fourth after it one neighbour.
std::vector<float> ResidualSearch::sigmas_to_try()
{
    if (options_.sigma > 0)
        return {std::max(static_cast<float>(options_.sigma), 0.1F)};
    const int turn = searches_++;
    if (turn == 0)
        return {1, 2, 4};
    const float neighbour = sigma_ * (turn % 8 == 1 ? 1.41F : 1 / 1.41F);
    if (turn % 4 != 1 || neighbour < 0.6F || neighbour > 9)
        return {sigma_};
    return {sigma_, neighbour};
}

Residual ResidualSearch::search(const Picture& source, const Picture& prediction, const Plane<uint8_t>& region,
                                int count, std::span<const ResidualPoint> last_points)
{
    count = static_cast<int>(std::min<int64_t>(count, int64_t{count_set(region)} * max_points_per_block));
    if (count == 0)
        return {};
    const Placement placement(source, prediction, region);
    Residual best;
    double most_removed = -INFINITY;
    for (const float sigma : sigmas_to_try()) {
        Residual residual = placement.place(sigma, count, options_.halftone == DM_HALFTONE_ELECTROSTATIC, last_points);
        const double removed = choose_values(source, prediction, 0, options_, residual);
        if (removed > most_removed) {
            most_removed = removed;
            best = std::move(residual);
            sigma_ = sigma;
        }
    }
    for (int plane = 1; plane < plane_count; ++plane)
        choose_values(source, prediction, plane, options_, best);
    drop_empty_parts(best);
    return best;
}

} // namespace dm::modelvideo
