#pragma once

#include "model/camera.h"

namespace dm::warp {

/// Kernels take at most this many pixels at a time, and may read and write that far past the end of a row.
inline constexpr int max_lanes = 16;

/// Takes points in one camera's axes to another camera's pixels. lens_inl.h applies it.
struct Lens {
    Lens(const Camera& from, const Camera& to);

    Size size;
    std::array<float, 9> R{};
    std::array<float, 3> t{};
    std::array<float, 3> center{}; ///< of `to`, in the axes of `from`
    std::array<float, 9> K{};
    std::array<float, DM_DISTORTION_TERMS> distortion{};
    float fold_radius_squared = 0;
    bool is_plain = true; ///< no distortion, and an affine K
    bool mirrors = false; ///< whether one picture is a mirror image of the other
};

/// The pixels that a length of 1 covers at a depth of 1.
double focal_length(const Camera& camera);

} // namespace dm::warp
