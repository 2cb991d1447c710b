#include "avcodec/modelvideo/mean_plane.h"

namespace dm::modelvideo {
namespace {

void fill_holes(MeanPlane& means)
{
    if (std::ranges::all_of(means, [](const Mean& mean) { return mean.weight > 0; }))
        return;
    if (means.size() == Size{1, 1}) {
        means(0, 0) = {128, 1};
        return;
    }
    MeanPlane coarse = halved(means);
    fill_holes(coarse);
    for_each_position(means.size(), [&](int x, int y) {
        if (means(x, y).weight > 0)
            return;
        for_each_position(Size{2, 2}, [&](int far_x, int far_y) {
            means(x, y).add(nearest(coarse, x / 2 + far_x * (x % 2 * 2 - 1), y / 2 + far_y * (y % 2 * 2 - 1)).mean(),
                            static_cast<float>((3 - 2 * far_x) * (3 - 2 * far_y)));
        });
    });
}

} // namespace

MeanPlane halved(const MeanPlane& means)
{
    MeanPlane coarse(in_cells(means.size(), 1));
    for_each_position(means.size(), [&](int x, int y) {
        coarse(x / 2, y / 2).sum += means(x, y).sum;
        coarse(x / 2, y / 2).weight += means(x, y).weight;
    });
    return coarse;
}

Plane<uint8_t> filled_means(MeanPlane means)
{
    fill_holes(means);
    Plane<uint8_t> plane(means.size());
    std::ranges::transform(means, plane.begin(), [](const Mean& mean) {
        return static_cast<uint8_t>(std::clamp(mean.mean() + 0.5F, 0.0F, 255.0F));
    });
    return plane;
}

} // namespace dm::modelvideo
