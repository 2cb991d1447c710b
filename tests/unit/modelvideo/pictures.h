#pragma once

#include "avcodec/modelvideo/picture.h"

#include <cmath>

namespace dm::modelvideo::test {

/// Slanted stripes with sharp edges over a ramp, and a bright disc at `disc_x`.
inline Picture striped_picture(Size size, int disc_x = -100)
{
    Picture picture(size);
    for (int plane = 0; plane < plane_count; ++plane) {
        for_each_position(picture.planes[plane].size(), [&](int u, int v) {
            const int x = u << plane_shift(plane);
            const int y = v << plane_shift(plane);
            const bool in_disc = std::hypot(x - disc_x, y - size.height / 2) < 9;
            picture.planes[plane](u, v) =
                in_disc ? 230 - 60 * plane : 60 + 20 * plane + y / 4 + (2 * x + y) / 37 % 2 * 70;
        });
    }
    return picture;
}

inline double mean_squared_error(const Picture& first, const Picture& second)
{
    double sum = 0;
    double count = 0;
    for (int plane = 0; plane < plane_count; ++plane) {
        for_each_position(first.planes[plane].size(), [&](int x, int y) {
            sum += std::pow(first.planes[plane](x, y) - second.planes[plane](x, y), 2);
            ++count;
        });
    }
    return sum / count;
}

} // namespace dm::modelvideo::test
