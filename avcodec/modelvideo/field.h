#pragma once

#include "avcodec/modelvideo/grid.h"

namespace dm::modelvideo {

/// A plane of a still picture, in 1/64 of a grey level.
using Field = Grid<int32_t>;
inline constexpr int field_shift = 6;

inline Field to_field(const Plane<uint8_t>& plane)
{
    Field field(plane.size());
    for_each_position(plane.size(), [&](int x, int y) { field(x, y) = plane(x, y) << field_shift; });
    return field;
}

inline Plane<uint8_t> to_samples(const Field& field)
{
    Plane<uint8_t> plane(field.size());
    for_each_position(field.size(),
                      [&](int x, int y) { plane(x, y) = std::clamp((field(x, y) + 32) >> field_shift, 0, 255); });
    return plane;
}

inline int64_t squared_distance(const Field& first, const Field& second)
{
    int64_t sum = 0;
    for_each_position(first.size(), [&](int x, int y) {
        const int64_t error = first(x, y) - second(x, y);
        sum += error * error;
    });
    return sum;
}

/// The number of halvings, each rounded up, that leave one sample.
inline int halvings(Size size)
{
    int count = 0;
    for (; size.width > 1 || size.height > 1; size = in_cells(size, 1))
        ++count;
    return count;
}

/// The samples whose coordinates are both even.
inline Field even_samples(const Field& fine)
{
    Field coarse(in_cells(fine.size(), 1));
    for_each_position(coarse.size(), [&](int x, int y) { coarse(x, y) = fine(2 * x, 2 * y); });
    return coarse;
}

} // namespace dm::modelvideo
