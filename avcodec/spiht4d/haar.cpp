#include "avcodec/spiht4d/haar.h"

#include "avcodec/spiht4d/kernels.h"

#include <cmath>

namespace dm::spiht4d {
namespace {

/// All slices go through all stages a run at a time, which stays in the cache.
constexpr size_t run_length = 2048;

template <class Job>
void for_each_run(const Layout& layout, const Executor& executor, const Job& job)
{
    const size_t size = layout.slice_size();
    run_shares(executor, static_cast<int>((size + run_length - 1) / run_length), [&](size_t begin, size_t end) {
        std::vector<uint8_t> scratch;
        for (size_t at = begin * run_length; at < end * run_length; at += run_length)
            job(at, std::min(run_length, size - at), scratch);
    });
}

void join_masks(uint8_t* __restrict a, uint8_t* __restrict b, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        const uint8_t both = a[i] & b[i];
        a[i] |= b[i];
        b[i] = both;
    }
}

} // namespace

HaarPlan::HaarPlan(const Layout& layout, bool joins_views)
{
    for (int view = 0; view < layout.views; ++view)
        for (int step = 1; step < layout.instants; step *= 2)
            for (int first = 0; first + step < layout.instants; first += 2 * step)
                along_time.emplace_back(layout.slice(view, first), layout.slice(view, first + step));
    for (int instant = 0; joins_views && instant < layout.instants; ++instant)
        for (int step = 1; step < layout.views; step *= 2)
            for (int first = 0; first + step < layout.views; first += 2 * step)
                along_views.emplace_back(layout.slice(first, instant), layout.slice(first + step, instant));
}

void haar_forward(const Layout& layout, const HaarPlan& plan, Volume<int16_t>& samples, const Executor& executor)
{
    const Kernels& kernels = best_kernels();
    for_each_run(layout, executor, [&](size_t at, size_t count, auto& /*scratch*/) {
        for (const auto* pairs : {&plan.along_time, &plan.along_views})
            for (const auto& [a, b] : *pairs)
                kernels.haar_forward(samples[a] + at, samples[b] + at, count);
    });
}

void haar_inverse(const Layout& layout, const HaarPlan& plan, const Volume<uint8_t>& shape, Volume<int16_t>& samples,
                  const Executor& executor)
{
    const Kernels& kernels = best_kernels();
    for_each_run(layout, executor, [&](size_t at, size_t count, std::vector<uint8_t>& masks) {
        const auto undo = [&](const HaarPlan::Pairs& pairs) {
            for (auto pair = pairs.rbegin(); pair != pairs.rend(); ++pair)
                kernels.haar_inverse(samples[pair->first] + at, samples[pair->second] + at, count);
        };
        if (!plan.along_views.empty()) {
            undo(plan.along_views);
            // That gave every view a difference in time, also those that had none.
            masks.resize(layout.slices() * count);
            for (int slice = 0; slice < layout.slices(); ++slice)
                std::copy_n(shape[slice] + at, count, &masks[slice * count]);
            for (const auto& [a, b] : plan.along_time) {
                join_masks(&masks[a * count], &masks[b * count], count);
                kernels.keep(samples[b] + at, &masks[b * count], count);
            }
        }
        undo(plan.along_time);
    });
}

void haar_shape(const Layout& layout, const HaarPlan& plan, const Volume<uint8_t>& shape, Volume<uint8_t>& result,
                const Executor& executor)
{
    result.resize(layout.slices(), layout.slice_size());
    for_each_run(layout, executor, [&](size_t at, size_t count, auto& /*scratch*/) {
        for (int slice = 0; slice < layout.slices(); ++slice)
            std::copy_n(shape[slice] + at, count, result[slice] + at);
        for (const auto* pairs : {&plan.along_time, &plan.along_views})
            for (const auto& [a, b] : *pairs)
                join_masks(result[a] + at, result[b] + at, count);
    });
}

std::vector<int> haar_gains(const Layout& layout, const HaarPlan& plan, const Volume<uint8_t>& shape)
{
    constexpr size_t probes = 2048;
    const size_t step = layout.slice_size() / probes | 1;
    std::vector<double> energy(layout.slices());
    std::vector<double> norm_sum(layout.slices());
    std::vector<int> present(layout.slices());
    for (size_t at = 0; at < layout.slice_size(); at += step) {
        for (int slice = 0; slice < layout.slices(); ++slice)
            energy[slice] = shape[slice][at] ? 1 : 0;
        for (const auto* pairs : {&plan.along_time, &plan.along_views}) {
            for (const auto& [a, b] : *pairs) {
                const bool both = energy[a] > 0 && energy[b] > 0;
                energy[a] += energy[b];
                energy[b] = both ? energy[a] / 4 : 0;
            }
        }
        for (int slice = 0; slice < layout.slices(); ++slice) {
            norm_sum[slice] += std::sqrt(energy[slice]);
            present[slice] += energy[slice] > 0;
        }
    }
    std::vector<int> gains(layout.slices());
    for (int slice = 0; slice < layout.slices(); ++slice)
        if (present[slice] > 0)
            gains[slice] = static_cast<int>(std::lround(16 * std::log2(norm_sum[slice] / present[slice])));
    return gains;
}

} // namespace dm::spiht4d
