#pragma once

#include "model/warp/view_renderer.h"

namespace dm::warp {

/// How much each part of each colour camera matters to a set of viewpoints.
class ViewWeights {
public:
    static constexpr int block_side = 16;

    enum class Combine { maximum, mean };

    /// The root mean square weight, from 0 to 1, of each macroblock of the colour frame. `color_rig` is the one that
    /// the capture was loaded with.
    Plane<float> weigh_blocks(const Capture& capture, const Rig& color_rig, std::span<const Camera> viewpoints,
                              Combine combine, const Executor& executor);

private:
    /// Weights are summed as integers, so that the result does not depend on how threads share the viewpoints.
    using Totals = std::vector<Plane<int32_t>>;
    static constexpr float full_weight = 1 << 16;

    struct Worker {
        ViewRenderer renderer;
        std::vector<Plane<float>> shares;
        Totals totals;

        void reset(const Capture& capture, size_t view_count);
        void add(const Capture& capture, const Camera& viewpoint, Combine combine);
    };

    std::vector<Worker> workers_;
};

} // namespace dm::warp
