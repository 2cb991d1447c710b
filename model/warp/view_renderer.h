#pragma once

#include "model/warp/capture.h"

namespace dm::warp {

/// Sees a capture from a new camera. Depth is warped forwards into it, then each pixel looks its colour up in the
/// cameras that see that point. The picture does not depend on the thread count.
class ViewRenderer {
public:
    /// Finds the depth of each pixel. Without `fill`, pixels that no camera measured or saw stay black.
    void place(const Capture& capture, const Camera& camera, bool fill, const Executor& executor);

    /// After place(), for the same capture.
    void draw(const Capture& capture, PlaneView<Rgb> picture, const Executor& executor);
    /// After place(): raises each colour view's plane, as raise_shares() describes.
    void find_shares(const Capture& capture, std::span<Plane<float>> shares) const;

private:
    void warp_depth(const Capture& capture, const Executor& executor);
    [[nodiscard]] BlendRow row(int y, std::vector<float>& scratch) const;

    Camera camera_;
    bool fill_ = false;
    float backdrop_depth_ = 0;
    RayTable rays_;
    std::vector<DepthBuffer> buffers_; // one for each thread
    Plane<float> measured_, filled_;
    Plane<uint8_t> known_;
};

} // namespace dm::warp
