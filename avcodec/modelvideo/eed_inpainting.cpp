#include "avcodec/modelvideo/eed_inpainting.h"

#include "avcodec/modelvideo/eed.h"
#include "avcodec/modelvideo/surplus.h"

namespace dm::modelvideo {
namespace {

struct KnownSample {
    int x = 0, y = 0, value = 0;
};

/// Each known pixel goes to the nearest sample of that level, which takes their mean.
std::vector<KnownSample> known_samples(const Plane<int16_t>& known, int level)
{
    const Size size = in_cells(known.size(), level);
    Plane<std::pair<int64_t, int>> sums(size);
    const int half = 1 << level >> 1;
    for_each_position(known.size(), [&](int x, int y) {
        if (known(x, y) == unknown_pixel)
            return;
        auto& [sum, count] =
            sums(std::min((x + half) >> level, size.width - 1), std::min((y + half) >> level, size.height - 1));
        sum += known(x, y) << field_shift;
        ++count;
    });
    std::vector<KnownSample> samples;
    for_each_position(size, [&](int x, int y) {
        if (const auto [sum, count] = sums(x, y); count > 0)
            samples.push_back({x, y, static_cast<int>(sum / count)});
    });
    return samples;
}

} // namespace

Field inpaint_by_eed(const Plane<int16_t>& known)
{
    constexpr int contrast = 16;
    constexpr int tensor_updates = 2;
    constexpr int steps_per_update = 16;
    Field picture({1, 1});
    for (int level = halvings(known.size()); level >= 0; --level) {
        Field enlarged(in_cells(known.size(), level));
        for_each_position(picture.size(), [&](int x, int y) { enlarged(2 * x, 2 * y) = picture(x, y); });
        picture = from_surpluses(std::move(enlarged));

        const std::vector<KnownSample> samples = known_samples(known, level);
        const auto restore_known = [&] {
            for (const KnownSample& sample : samples)
                picture(sample.x, sample.y) = sample.value;
        };
        restore_known();
        Field scratch(picture.size());
        for (int update = 0; update < tensor_updates; ++update) {
            const Conductances conductances = edge_conductances(picture, contrast);
            for (int step = 0; step < steps_per_update; ++step) {
                anisotropic_step(conductances, 16, picture, scratch);
                std::swap(picture, scratch);
                restore_known();
            }
        }
    }
    return picture;
}

} // namespace dm::modelvideo
