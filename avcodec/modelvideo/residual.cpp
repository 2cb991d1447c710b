#include "avcodec/modelvideo/residual.h"

namespace dm::modelvideo {
namespace {

/// Gives `label` to the blocks that are joined to this one by sides or corners. Returns their bounding box.
Rect flood(const Plane<uint8_t>& region, Position start, int label, Plane<int>& labels)
{
    Position low = start;
    Position high = start;
    labels(start.x, start.y) = label;
    for (std::vector<Position> pending{start}; !pending.empty();) {
        const Position block = pending.back();
        pending.pop_back();
        low = {std::min(low.x, block.x), std::min(low.y, block.y)};
        high = {std::max(high.x, block.x), std::max(high.y, block.y)};
        for_each_position(clipped({block.x - 1, block.y - 1, 3, 3}, region.size()), [&](int x, int y) {
            if (region(x, y) != 0 && labels(x, y) < 0) {
                labels(x, y) = label;
                pending.push_back({x, y});
            }
        });
    }
    return {low.x, low.y, high.x - low.x + 1, high.y - low.y + 1};
}

} // namespace

Rect RegionPart::rect(int plane) const
{
    const Rect first = block_rect(box.x, box.y, plane);
    return {first.x, first.y, first.width * box.width, first.height * box.height};
}

std::vector<RegionPart> region_parts(const Residual& residual)
{
    const Size size = residual.region.size();
    Plane<int> labels(size, -1);
    std::vector<RegionPart> parts;
    int64_t area = 0;
    for_each_position(size, [&](int x, int y) {
        if (residual.region(x, y) == 0 || labels(x, y) >= 0)
            return;
        const Rect box = flood(residual.region, {x, y}, static_cast<int>(parts.size()), labels);
        parts.push_back({box, {}, {}});
        area += box.width * box.height;
    });
    // Nested parts would make the work grow faster than the picture.
    if (area > 2 * size.width * size.height) {
        parts = {{{0, 0, size.width, size.height}, {}, {}}};
        for (int& label : labels)
            label = std::min(label, 0);
    }
    for (int index = 0; index < std::ssize(parts); ++index) {
        RegionPart& part = parts[index];
        part.blocks.resize(part.box.size());
        for_each_position(part.box.size(),
                          [&](int x, int y) { part.blocks(x, y) = labels(part.box.x + x, part.box.y + y) == index; });
    }
    for (int index = 0; index < std::ssize(residual.points); ++index) {
        const Position at = residual.points[index].position;
        parts[labels(at.x >> block_shift, at.y >> block_shift)].points.push_back(index);
    }
    return parts;
}

void add_residual(const Residual& residual, int step, Picture& picture)
{
    if (residual.points.empty())
        return;
    for (const RegionPart& part : region_parts(residual)) {
        for (int plane = 0; plane < plane_count; ++plane) {
            std::vector<int16_t> values;
            for (const int index : part.points)
                values.push_back(
                    std::clamp(residual.points[index].values[plane] * step, -max_inpainted, max_inpainted) *
                    (1 << inpainted_shift));
            if (std::ranges::all_of(values, [](int16_t value) { return value == 0; }))
                continue;
            Inpainter<int16_t> inpainter = part.inpainter<int16_t>(residual, plane);
            const Grid<int16_t>& change = inpainter.inpaint(values);
            const PlaneView<uint8_t> out =
                picture.planes[plane].view().crop(clipped(part.rect(plane), picture.planes[plane].size()));
            for (int y = 0, width = out.width(); y < out.height(); ++y) {
                const int16_t* added = change.row(y);
                uint8_t* row = out.row(y);
                for (int x = 0; x < width; ++x)
                    row[x] = std::clamp<int16_t>(row[x] + ((added[x] + 8) >> inpainted_shift), 0, 255);
            }
        }
    }
}

} // namespace dm::modelvideo
