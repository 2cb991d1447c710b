#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace dm::spiht4d {

/// A coefficient is coded times 2^(weight / 16), so that an error of one is as costly in one as in any other.
struct Weights {
    std::vector<int> of_band;
    std::vector<int> of_slice;

    [[nodiscard]] int operator()(int slice, int band) const
    {
        return std::clamp(of_slice[slice] + of_band[band], 0, 240);
    }
};

/// 65536 * 2^(-i / 16).
inline constexpr int32_t inverse_weights[16]{65536, 62757, 60097, 57549, 55109, 52773, 50535, 48393,
                                             46341, 44376, 42495, 40693, 38968, 37316, 35734, 34219};

} // namespace dm::spiht4d
