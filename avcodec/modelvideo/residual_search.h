#pragma once

#include "avcodec/modelvideo/modelvideo.h"
#include "avcodec/modelvideo/residual.h"

namespace dm::modelvideo {

/// Chooses one view's residual points and values, frame after frame.
class ResidualSearch {
public:
    explicit ResidualSearch(const DMModelVideoOptions& options) : options_(options) {}

    /// Places at most `count` points in `region`, starting from the last frame's.
    Residual search(const Picture& source, const Picture& prediction, const Plane<uint8_t>& region, int count,
                    std::span<const ResidualPoint> last_points);

private:
    std::vector<float> sigmas_to_try();

    DMModelVideoOptions options_;
    float sigma_ = 0;
    int searches_ = 0;
};

} // namespace dm::modelvideo
