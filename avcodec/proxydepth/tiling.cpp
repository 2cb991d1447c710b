#include "avcodec/proxydepth/tiling.h"

#include "avcodec/proxydepth/gaps.h"

#include <numeric>

namespace dm::proxydepth {
namespace {

constexpr int strip_unit = 16;
constexpr int smallest_cut_pixels = 1 << 15;
constexpr int largest_tile_pixels = 1 << 20;

/// The running total of the work in each strip unit, judged by its middle row.
std::vector<int64_t> running_work(PlaneView<const uint16_t> region, uint16_t hole)
{
    std::vector<int64_t> work{0};
    for (int y = 0; y < region.height(); y += strip_unit) {
        const int rows = std::min(strip_unit, region.height() - y);
        const uint16_t* row = region.row(y + rows / 2);
        const int64_t valid = region.width() - std::count(row, row + region.width(), hole);
        work.push_back(work.back() + (8 * valid + region.width()) * rows);
    }
    return work;
}

void cut_region(PlaneView<const uint16_t> depth, const Rect& region, uint16_t hole, int count, std::vector<Rect>& tiles)
{
    const std::vector<int64_t> work = running_work(depth.crop(region), hole);
    const int units = static_cast<int>(work.size()) - 1;
    count = std::min(count, units);
    for (int strip = 1, first = 0; strip <= count; ++strip) {
        const int64_t share = work.back() * strip / count;
        int end = first + 1;
        while (end < units - (count - strip) && work[end] + work[end + 1] < 2 * share)
            ++end;
        const int top = first * strip_unit;
        tiles.push_back({region.x, region.y + top, region.width, std::min(end * strip_unit, region.height) - top});
        first = end;
    }
}

} // namespace

std::vector<Rect> find_regions(PlaneView<const uint16_t> depth, const Rig& rig, uint16_t hole)
{
    std::vector<Rect> views;
    views.reserve(rig.views.size());
    for (const View& view : rig.views)
        views.push_back(view.rect);
    uint16_t stray_bits = 0;
    for_each_gap(depth.size(), views, [&](int x, int y, int length) {
        stray_bits = std::accumulate(&depth(x, y), &depth(x, y) + length, stray_bits,
                                     [&](uint16_t bits, uint16_t code) { return bits | (code ^ hole); });
    });
    if (stray_bits == 0)
        return views;
    return {{0, 0, depth.width(), depth.height()}};
}

std::vector<Rect> cut_tiles(PlaneView<const uint16_t> depth, std::span<const Rect> regions, uint16_t hole, int slices)
{
    std::vector<Rect> tiles;
    for (const Rect& region : regions) {
        const int64_t pixels = int64_t{region.width} * region.height;
        int count = static_cast<int>((pixels + largest_tile_pixels - 1) / largest_tile_pixels);
        if (regions.size() == 1 && pixels >= smallest_cut_pixels)
            count += count % 2;
        cut_region(depth, region, hole, slices > 0 ? slices : count, tiles);
    }
    return tiles;
}

} // namespace dm::proxydepth
