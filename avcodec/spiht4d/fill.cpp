#include "avcodec/spiht4d/fill.h"

namespace dm::spiht4d {
namespace {

struct PyramidLevel {
    int instants, views, height, width;
    int16_t* samples;
    size_t stride; ///< from slice to slice

    [[nodiscard]] int slices() const { return instants * views; }
    [[nodiscard]] size_t size() const { return static_cast<size_t>(slices()) * height * width; }
    [[nodiscard]] int16_t* row(int instant, int view, int y) const
    {
        return samples + (instant * views + view) * stride + static_cast<size_t>(y) * width;
    }
};

/// Calls visit(row) for the up to eight fine rows under one coarse row.
template <class Visit>
void for_each_fine_row(const PyramidLevel& fine, int instant, int view, int y, const Visit& visit)
{
    for (int t = 2 * instant; t < std::min(2 * instant + 2, fine.instants); ++t)
        for (int s = 2 * view; s < std::min(2 * view + 2, fine.views); ++s)
            for (int v = 2 * y; v < std::min(2 * y + 2, fine.height); ++v)
                visit(fine.row(t, s, v));
}

void average_slice(const PyramidLevel& fine, const PyramidLevel& coarse, int instant, int view)
{
    for (int y = 0; y < coarse.height; ++y) {
        std::vector<int> sums(2 * static_cast<size_t>(coarse.width));
        std::vector<int> counts(sums.size());
        for_each_fine_row(fine, instant, view, y, [&](const int16_t* row) {
            for (int x = 0; x < fine.width; ++x) {
                sums[x] += row[x] == absent ? 0 : row[x];
                counts[x] += row[x] != absent;
            }
        });
        int16_t* means = coarse.row(instant, view, y);
        for (int x = 0; x < coarse.width; ++x) {
            const int count = counts[2 * x] + counts[2 * x + 1];
            means[x] = count == 0 ? absent : static_cast<int16_t>((sums[2 * x] + sums[2 * x + 1]) / count);
        }
    }
}

void inherit_slice(const PyramidLevel& fine, const PyramidLevel& coarse, int instant, int view)
{
    for (int y = 0; y < coarse.height; ++y) {
        const int16_t* means = coarse.row(instant, view, y);
        for_each_fine_row(fine, instant, view, y, [&](int16_t* row) {
            for (int x = 0; x < fine.width; ++x)
                row[x] = row[x] == absent ? means[x / 2] : row[x];
        });
    }
}

void fill_level(const PyramidLevel& fine, const Executor& executor)
{
    if (fine.size() == 1) {
        fine.samples[0] = fine.samples[0] == absent ? int16_t{0} : fine.samples[0];
        return;
    }
    const auto half = [](int length) { return (length + 1) / 2; };
    PyramidLevel coarse{half(fine.instants), half(fine.views), half(fine.height), half(fine.width), nullptr, 0};
    coarse.stride = static_cast<size_t>(coarse.height) * coarse.width;
    std::vector<int16_t> means(coarse.size());
    coarse.samples = means.data();
    executor.run(coarse.slices(),
                 [&](int slice) { average_slice(fine, coarse, slice / coarse.views, slice % coarse.views); });
    fill_level(coarse, executor);
    executor.run(coarse.slices(),
                 [&](int slice) { inherit_slice(fine, coarse, slice / coarse.views, slice % coarse.views); });
}

} // namespace

void fill_from_pyramid(const Layout& layout, Volume<int16_t>& samples, const Executor& executor)
{
    fill_level({layout.instants, layout.views, layout.height(), layout.width, samples[0], samples.stride()}, executor);
}

} // namespace dm::spiht4d
