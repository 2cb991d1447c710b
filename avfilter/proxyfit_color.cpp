#include "avfilter/proxyfit_color.h"

#include "model/fit/yuv.h"

namespace dm {
namespace {

constexpr int most_taps = 4; // a side

/// Sets one channel to the means of a component over squares of `step` pixels.
void reduce_component(const Frame& frame, const DMComponent& component, const Rect& rect, int step, int channel,
                      Plane<fit::Yuv>& reduced)
{
    const int taps_x = std::min({step, most_taps, rect.width});
    const int taps_y = std::min({step, most_taps, rect.height});
    const auto tap = [&](int cell, int index, int taps, int limit) {
        return std::min(cell * step + (2 * index + 1) * step / (2 * taps), limit - 1);
    };
    std::vector<int> offsets;
    for (int x = 0; x < reduced.width(); ++x)
        for (int index = 0; index < taps_x; ++index)
            offsets.push_back(((rect.x + tap(x, index, taps_x, rect.width)) >> component.shift_x) * component.step +
                              component.offset);

    const int high = frame.format().big_endian ? 0 : 1;
    const int drop = component.shift + component.depth - 8;
    std::vector<int> sums(offsets.size());
    for (int y = 0; y < reduced.height(); ++y) {
        std::ranges::fill(sums, 0);
        for (int index = 0; index < taps_y; ++index) {
            const ptrdiff_t line = (rect.y + tap(y, index, taps_y, rect.height)) >> component.shift_y;
            const uint8_t* row = frame.raw().data[component.plane] + line * frame.raw().linesize[component.plane];
            for (size_t at = 0; at < offsets.size(); ++at) {
                const uint8_t* sample = row + offsets[at];
                sums[at] += drop == 0 ? *sample : (sample[high] << 8 | sample[1 - high]) >> drop & 255;
            }
        }
        for (int x = 0; x < reduced.width(); ++x) {
            int sum = taps_x * taps_y / 2;
            for (int index = 0; index < taps_x; ++index)
                sum += sums[x * taps_x + index];
            reduced(x, y)[channel] = static_cast<uint8_t>(sum / (taps_x * taps_y));
        }
    }
}

} // namespace

fit::ColorFrame reduce_color(const Frame& frame, const DMComponents& layout, int step, const Executor& executor)
{
    fit::ColorFrame reduced{frame.rig(), step, {}};
    reduced.views.resize(reduced.rig.views.size());
    executor.run(static_cast<int>(reduced.views.size()), [&](int index) {
        const Rect& rect = reduced.rig.views[index].rect;
        Plane<fit::Yuv>& view = reduced.views[index];
        view = Plane<fit::Yuv>({std::max(1, rect.width / step), std::max(1, rect.height / step)}, {0, 128, 128});
        for (int channel = 0; channel < layout.count; ++channel)
            reduce_component(frame, layout.components[channel], rect, step, channel, view);
        if (frame.format().family == DM_PIXELS_RGB)
            std::ranges::transform(view, view.begin(), [](const fit::Yuv& c) {
                return fit::yuv_of({c[0], c[1], c[2]});
            });
    });
    return reduced;
}

} // namespace dm
