#include "avcodec/modelvideo/blocks.h"

namespace dm::modelvideo {

int squared_error(PlaneView<const uint8_t> first, PlaneView<const uint8_t> second)
{
    int sum = 0;
    for_each_position(first.size(), [&](int x, int y) {
        const auto error = static_cast<int16_t>(first(x, y) - second(x, y));
        sum += error * error;
    });
    return sum;
}

int block_error(const Picture& first, const Picture& second, int x, int y)
{
    int sum = 0;
    for (int plane = 0; plane < plane_count; ++plane) {
        const Rect rect = clipped(block_rect(x, y, plane), first.planes[plane].size());
        sum += squared_error(first.planes[plane].view().crop(rect), second.planes[plane].view().crop(rect));
    }
    return sum;
}

Plane<int> block_errors(const Picture& first, const Picture& second)
{
    Plane<int> errors(in_cells(first.size(), block_shift));
    for_each_position(errors.size(), [&](int x, int y) { errors(x, y) = block_error(first, second, x, y); });
    return errors;
}

Plane<uint8_t> dilated(const Plane<uint8_t>& cells, int radius)
{
    Plane<uint8_t> result(cells.size());
    for_each_position(cells.size(), [&](int x, int y) {
        if (cells(x, y) != 0)
            result.view().crop(clipped(grown({x, y, 1, 1}, radius), cells.size())).fill(1);
    });
    return result;
}

} // namespace dm::modelvideo
