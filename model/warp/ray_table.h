#pragma once

#include "model/warp/lens.h"

namespace dm::warp {

/// The x and y, at z = 1, of what a camera's pixels see, laid out for kernels. There is one more row and column than
/// the picture has.
class RayTable {
public:
    /// The rays go through the pixels' centres, moved by `shift` pixels on both axes. It is cheap for an unchanged
    /// lens.
    void set_camera(const Camera& camera, double shift);

    struct Row {
        const float* x;
        const float* y;
    };
    /// Valid in columns [begin, end]. It may lie in `scratch`, because a plain lens needs no table.
    [[nodiscard]] Row row(int y, int begin, int end, std::vector<float>& scratch) const;

private:
    Camera camera_;
    int stride_ = 0;
    std::array<float, 6> affine_{};
    Plane<float> table_; // x, then y, in each row
};

} // namespace dm::warp
