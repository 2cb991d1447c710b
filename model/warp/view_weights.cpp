#include "model/warp/view_weights.h"

#include <cmath>

namespace dm::warp {
namespace {

template <class T, class Convert>
void combine_into(Plane<int32_t>& totals, const Plane<T>& values, ViewWeights::Combine combine, Convert convert)
{
    if (combine == ViewWeights::Combine::maximum)
        std::ranges::transform(totals, values, totals.begin(), [&](int32_t a, T b) { return std::max(a, convert(b)); });
    else
        std::ranges::transform(totals, values, totals.begin(), [&](int32_t a, T b) { return a + convert(b); });
}

struct SquareSum {
    float sum = 0;
    int count = 0;
};

/// Samples a view's weights at every fourth pixel. Views need not start on macroblocks.
void add_squares(const Rect& rect, Size registered, const Plane<int32_t>& totals, float scale, Plane<SquareSum>& blocks)
{
    constexpr int step = 4;
    const auto cell = [](int pixel, int pixels, int samples) {
        return static_cast<int>((2 * int64_t{pixel} + 1) * samples / (2 * pixels)) / 2;
    };
    // The last pixel too, which may be alone in its macroblock.
    const auto places = [](int pixels) {
        std::vector<int> all;
        for (int pixel = 0; pixel < pixels + step - 1; pixel += step)
            all.push_back(std::min(pixel, pixels - 1));
        return all;
    };
    std::vector<std::array<int, 2>> columns;
    for (const int x : places(rect.width))
        columns.push_back({(rect.x + x) / ViewWeights::block_side, cell(x, rect.width, registered.width)});
    for (const int y : places(rect.height)) {
        const int32_t* cells = totals.row(cell(y, rect.height, registered.height));
        SquareSum* row = blocks.row((rect.y + y) / ViewWeights::block_side);
        for (const auto& [block, column] : columns) {
            const float weight = scale * static_cast<float>(cells[column]);
            row[block].sum += weight * weight;
            ++row[block].count;
        }
    }
}

} // namespace

void ViewWeights::Worker::reset(const Capture& capture, size_t view_count)
{
    shares.resize(view_count);
    totals.resize(view_count);
    for (size_t view = 0; view < view_count; ++view) {
        const Size size = capture.registered_size(view);
        shares[view].resize({(size.width + 1) / 2, (size.height + 1) / 2});
        totals[view] = Plane<int32_t>(shares[view].size());
    }
}

void ViewWeights::Worker::add(const Capture& capture, const Camera& viewpoint, Combine combine)
{
    for (Plane<float>& plane : shares)
        std::ranges::fill(plane, 0.0F);
    renderer.place(capture, viewpoint, true, Executor());
    renderer.find_shares(capture, shares);
    for (size_t view = 0; view < shares.size(); ++view)
        combine_into(totals[view], shares[view], combine,
                     [](float share) { return static_cast<int32_t>(share * full_weight); });
}

Plane<float> ViewWeights::weigh_blocks(const Capture& capture, const Rig& color_rig, std::span<const Camera> viewpoints,
                                       Combine combine, const Executor& executor)
{
    workers_.resize(std::clamp<size_t>(viewpoints.size(), 1, executor.thread_count()));
    executor.run(static_cast<int>(workers_.size()), [&](int job) {
        workers_[job].reset(capture, color_rig.views.size());
        for (size_t index = job; index < viewpoints.size(); index += workers_.size())
            workers_[job].add(capture, viewpoints[index], combine);
    });

    const auto blocks_in = [](int pixels) { return (pixels + block_side - 1) / block_side; };
    Plane<SquareSum> squares({blocks_in(color_rig.frame_size.width), blocks_in(color_rig.frame_size.height)});
    const float scale = 1 / (full_weight * static_cast<float>(combine == Combine::mean ? viewpoints.size() : 1));
    for (size_t view = 0; view < color_rig.views.size(); ++view) {
        Plane<int32_t>& totals = workers_[0].totals[view];
        for (size_t job = 1; job < workers_.size(); ++job)
            combine_into(totals, workers_[job].totals[view], combine, std::identity());
        if (!totals.empty())
            add_squares(color_rig.views[view].rect, capture.registered_size(view), totals, scale, squares);
    }
    Plane<float> weights(squares.size());
    std::ranges::transform(squares, weights.begin(), [](const SquareSum& block) {
        return std::sqrt(block.sum / static_cast<float>(std::max(block.count, 1)));
    });
    return weights;
}

} // namespace dm::warp
