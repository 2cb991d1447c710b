#include "avcodec/proxydepth/predictive/moved_frame.h"

namespace dm::proxydepth {
namespace {

/// A change of code near `code`, in 1/64 index, by the table's spacing around there.
int64_t index_change(const ValueTable& table, int code, int code_change, int span)
{
    const int low = table.index_near(code - span);
    const int high = table.index_near(code + span);
    const int codes = table.values()[high - table.first_index()] - table.values()[low - table.first_index()];
    return int64_t{code_change} * 64 * (high - low) / std::max(codes, 1);
}

} // namespace

void MovedFrame::start(const TileState& tile)
{
    tile_ = &tile;
    for (const Rect& rect : written_)
        for (Plane<int16_t>* plane : {&last_, &moved_, &moved_info_})
            plane->view().crop(rect).fill(0);
    written_.clear();
    // Zeros stay zeros at any size.
    for (Plane<int16_t>* plane : {&last_, &last_info_, &moved_, &fractions_, &moved_info_})
        plane->resize({tile.grid.size.width + 2 * margin, tile.grid.size.height + 2 * margin});

    for (int band = 0; band < tile.grid.bands(); ++band) {
        const BlockMemory* blocks = tile.block_memory.row(band);
        int first = 0;
        int end = tile.grid.blocks();
        while (first < end && !blocks[first].has_history)
            ++first;
        while (first < end && !blocks[end - 1].has_history)
            --end;
        if (first < end)
            written_.push_back({margin + first * block_steps - band_lag, margin + band * band_rows,
                                (end - first) * block_steps + band_lag, band_rows});
    }
    for_each_last_pixel(tile, [&](int x, int y, int16_t index, int16_t info) {
        last_(x + margin, y + margin) = moved_(x + margin, y + margin) = index;
        last_info_(x + margin, y + margin) = info;
    });
}

void MovedFrame::move_cell(int x, int y, int code, const TriangleMotion& motion, int body_depth)
{
    const int from_x = x * 16 + ((motion.x + 8) >> 4);
    const int from_y = y * 16 + ((motion.y + 8) >> 4);
    const auto [width, height] = tile_->grid.size;
    if (!motion.known || from_x < -16 * cell_side || from_y < -16 * cell_side || from_x > 16 * width ||
        from_y > 16 * height)
        return;

    const ValueTable& table = tile_->table;
    const int nearest = table.index_near(code - motion.code_change - body_depth);
    const Rect cell{x + margin, y + margin, cell_side, cell_side};
    const int source_x = (from_x >> 4) + margin;
    const int source_y = (from_y >> 4) + margin;
    move_pixels({last_.width(), &last_(source_x, source_y), from_x & 15, from_y & 15, &last_info_(source_x, source_y),
                 &last_(cell.x, cell.y), index_change(table, code, motion.code_change, body_depth / 8 + 1), nearest,
                 table.index_near(code - motion.code_change + body_depth) - nearest, &moved_(cell.x, cell.y),
                 &fractions_(cell.x, cell.y), &moved_info_(cell.x, cell.y)});
    if (!written_.empty() && written_.back().y == cell.y && written_.back().height == cell_side)
        written_.back().width = cell.x + cell_side - written_.back().x;
    else
        written_.push_back(cell);
}

} // namespace dm::proxydepth
