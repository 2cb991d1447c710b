#pragma once

#include "avcodec/modelvideo/grid.h"

#include <array>
#include <cstdint>

namespace dm::modelvideo {

inline constexpr int plane_count = 3;

/// The log2 of a plane's subsampling.
constexpr int plane_shift(int plane)
{
    return plane == 0 ? 0 : 1;
}

/// One view's Y, Cb and Cr, 4:2:0.
struct Picture {
    std::array<Plane<uint8_t>, plane_count> planes;

    Picture() = default;
    explicit Picture(Size size)
        : planes{Plane<uint8_t>(size), Plane<uint8_t>(in_cells(size, 1)), Plane<uint8_t>(in_cells(size, 1))}
    {
    }

    [[nodiscard]] Size size() const { return planes[0].size(); }
    bool operator==(const Picture&) const = default;
};

} // namespace dm::modelvideo
