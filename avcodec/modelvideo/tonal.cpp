#include "avcodec/modelvideo/tonal.h"

#include <numeric>

namespace dm::modelvideo {
namespace {

double inner(const std::vector<float>& first, const std::vector<float>& second)
{
    return std::inner_product(first.begin(), first.end(), second.begin(), 0.0);
}

FittedValues sampled_values(Inpainter<float>& inpainter, const Grid<float>& target)
{
    FittedValues fitted;
    for (const Position& point : inpainter.points())
        fitted.values.push_back(target(point.x, point.y));
    const Grid<float>& picture = inpainter.inpaint(fitted.values);
    for_each_position(target.size(),
                      [&](int x, int y) { fitted.removed += picture(x, y) * (2 * target(x, y) - picture(x, y)); });
    return fitted;
}

} // namespace

FittedValues fit_values(Inpainter<float>& inpainter, const Grid<float>& target, int rounds)
{
    if (rounds == 0)
        return sampled_values(inpainter, target);
    const size_t count = inpainter.points().size();
    FittedValues fitted{std::vector<float>(count)};
    std::vector<float> gradient = inpainter.gather(target);
    // Each point's share of the picture is the preconditioner.
    Grid<float> ones(target.size());
    ones.view().fill(1);
    const std::vector<float> shares = inpainter.gather(ones);
    std::vector<float> scaled(count);
    std::vector<float> direction(count);
    double last_size = 0;
    for (int round = 0; round < rounds; ++round) {
        for (size_t index = 0; index < count; ++index)
            scaled[index] = gradient[index] / shares[index];
        const double size = inner(gradient, scaled);
        if (size < 1e-6)
            break;
        const auto kept = static_cast<float>(round == 0 ? 0 : size / last_size);
        for (size_t index = 0; index < count; ++index)
            direction[index] = scaled[index] + kept * direction[index];
        last_size = size;

        const std::vector<float> response = inpainter.gather(inpainter.inpaint(direction));
        const double curvature = inner(direction, response);
        if (curvature <= 0)
            break;
        const auto length = static_cast<float>(size / curvature);
        for (size_t index = 0; index < count; ++index) {
            fitted.values[index] += length * direction[index];
            gradient[index] -= length * response[index];
        }
        fitted.removed += length * size;
    }
    return fitted;
}

} // namespace dm::modelvideo
