#pragma once

#include "model/rig.h"

namespace dm {

/// How depth differs from its reference. Errors are in codes, over the pixels that are valid in both.
struct DepthError {
    int64_t compared = 0;
    double squared_sum = 0;
    int max_error = 0;
    int64_t holes_filled = 0;  ///< a hole in the reference only
    int64_t holes_opened = 0;  ///< valid in the reference only
    int64_t holes_recoded = 0; ///< a hole in both, but with another of the same invalid codes

    DepthError& operator+=(const DepthError& other);

    [[nodiscard]] int64_t hole_mismatches() const { return holes_filled + holes_opened + holes_recoded; }
    [[nodiscard]] double rmse() const;
    /// Infinite if there is no error.
    [[nodiscard]] double psnr(int peak) const;
};

/// One view of one frame.
struct DepthPicture {
    PlaneView<const uint16_t> codes;
    const DepthEncoding& encoding;
    bool missing = false; ///< then all of it is a hole
};

/// The two must have the same size.
DepthError measure_depth_error(const DepthPicture& main, const DepthPicture& reference);

} // namespace dm
