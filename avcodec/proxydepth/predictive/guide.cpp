#include "avcodec/proxydepth/predictive/guide.h"

#include <utility>

namespace dm::proxydepth {
namespace {

constexpr int16_t unknown_error_info = 4 << info_bits;

/// Per thread, not per tile: it is large, and is needed only from Guide::start() to the end of apply().
MovedFrame& moved_frame()
{
    thread_local MovedFrame frame;
    return frame;
}

/// One step of the history of medium and slow. `origins` has the info of moved pixels. It is written without
/// branches or aliases, so that it becomes vector code.
void replace_column(const Lanes& indices, const Lanes& shown, const Lanes& origins, const Lanes& fractions,
                    int16_t* column)
{
    int16_t* const mean_field = column + static_cast<int>(Past::mean) * column_height;
    int16_t* const info_field = column + static_cast<int>(Past::info) * column_height;
    Lanes last;
    Lanes mean;
    Lanes info;
    std::memcpy(last.data(), column, sizeof last);
    std::memcpy(mean.data(), mean_field, sizeof mean);
    std::memcpy(info.data(), info_field, sizeof info);
    const auto choose = [](bool first, int a, int b) { return static_cast<int16_t>((a & -first) | (b & ~-first)); };
#pragma GCC unroll 1
    for (int row = 0; row < band_rows; ++row) {
        const bool is_valid = indices[row] != 0;
        const bool has_origin = (origins[row] & -is_valid) != 0;
        const bool differs = indices[row] != shown[row];
        const int fresh = choose(last[row] == 0, unknown_error_info, info[row] & -(1 << info_bits)) |
                          choose(is_valid, info_valid | info_valid_earlier, 0);
        info[row] = choose(has_origin, origins[row] & ~info_age, choose(differs, fresh, info[row]));
        mean[row] = choose(has_origin, fractions[row], choose(differs, 0, mean[row]));
        last[row] = choose(is_valid, indices[row], last[row]);
    }
    std::memcpy(column, last.data(), sizeof last);
    std::memcpy(mean_field, mean.data(), sizeof mean);
    std::memcpy(info_field, info.data(), sizeof info);
}

} // namespace

void Guide::start(const TileState& tile, const GuideSources& sources)
{
    tile_ = &tile;
    sources_ = sources;
    has_moved_ = false;
    if (sources.proxy)
        find_cells();
}

void Guide::find_cells()
{
    const Size size = tile_->grid.size;
    cells_.resize({(size.width + cell_side - 1) / cell_side, (size.height + cell_side - 1) / cell_side});
    cells_.view().fill({});
    const Rect bounds = sources_.proxy->raster.bounds();
    const int reach = cell_reach * cell_side;
    area_ = Rect{bounds.x - sources_.x - reach, bounds.y - sources_.y - reach, bounds.width + 2 * reach,
                 bounds.height + 2 * reach}
                .intersection({0, 0, size.width, size.height});
    if (bounds.empty() || area_.empty()) {
        area_ = {};
        return;
    }
    const int left = area_.x / cell_side;
    const int top = area_.y / cell_side;
    const int right = (area_.x + area_.width - 1) / cell_side;
    const int bottom = (area_.y + area_.height - 1) / cell_side;
    area_ = {left * cell_side, top * cell_side, (right + 1 - left) * cell_side, (bottom + 1 - top) * cell_side};

    const auto spread = [&](Cell& cell, int column, int row) {
        if (column >= left && column <= right && row >= top && row <= bottom &&
            cells_(column, row).distance + 1 < cell.distance)
            ++(cell = cells_(column, row)).distance;
    };
    for (int row = top; row <= bottom; ++row)
        for (int column = left; column <= right; ++column) {
            const int x = sources_.x + column * cell_side + cell_side / 2;
            const int y = sources_.y + row * cell_side + cell_side / 2;
            Cell& cell = cells_(column, row);
            if (const int triangle = sources_.proxy->raster.triangle(x, y); triangle != no_triangle)
                cell = {triangle, sources_.proxy->codes(x, y), 0};
            spread(cell, column - 1, row);
            spread(cell, column, row - 1);
        }
    for (int row = bottom; row >= top; --row)
        for (int column = right; column >= left; --column) {
            spread(cells_(column, row), column + 1, row);
            spread(cells_(column, row), column, row + 1);
        }
}

bool Guide::offers(Reference reference, int band, int block) const
{
    if (tile_->table.values().empty())
        return false;
    if (reference == Reference::other_view)
        return !sources_.other_view.empty() && is_seen_by_other_view(band, block);
    return sources_.proxy && (reference == Reference::proxy || !sources_.proxy->motion.empty()) &&
           is_near_proxy(band, block);
}

bool Guide::is_seen_by_other_view(int band, int block) const
{
    for (int row = 0; row < tile_->grid.rows(band); ++row)
        if (const int x = block * block_steps + block_steps / 2 - band_skew * row;
            x >= 0 && x < tile_->grid.size.width && sources_.other_view(x, band * band_rows + row) != 0)
            return true;
    return false;
}

bool Guide::is_near_proxy(int band, int block) const
{
    // Each half of the block's rows spans three or four cells.
    for (int half = 0; half < 2; ++half) {
        const int row = 2 * band + half;
        const int first = 2 * block - 2 - 2 * half;
        for (int column = std::max(first, 0); row < cells_.height() && column < std::min(first + 4, cells_.width());
             ++column)
            if (cells_(column, row).triangle != no_triangle)
                return true;
    }
    return false;
}

void Guide::draw_moved()
{
    moved_frame().start(*tile_);
    for (int y = area_.y; y < area_.y + area_.height; y += cell_side)
        for (int x = area_.x; x < area_.x + area_.width; x += cell_side)
            if (const Cell& cell = cells_(x / cell_side, y / cell_side); cell.triangle != no_triangle)
                moved_frame().move_cell(x, y, cell.code, sources_.proxy->motion[cell.triangle], sources_.body_depth);
}

int16_t Guide::pixel(Reference reference, int x, int y) const
{
    if (reference == Reference::other_view)
        return static_cast<int16_t>(sources_.other_view(x, y) != 0 ? tile_->table.index_near(sources_.other_view(x, y))
                                                                   : 0);
    const bool is_covered = sources_.proxy->raster.triangle(sources_.x + x, sources_.y + y) != no_triangle;
    return static_cast<int16_t>(
        is_covered ? tile_->table.index_near(sources_.proxy->codes(sources_.x + x, sources_.y + y)) : 0);
}

BlockIndices Guide::pixels(Reference reference, int band, int block)
{
    if (reference == Reference::moved && !std::exchange(has_moved_, true))
        draw_moved();
    const MovedFrame& moved = moved_frame();
    BlockIndices indices{};
    for (int row = 0; row < tile_->grid.rows(band); ++row) {
        const int x = block * block_steps - band_skew * row;
        const int y = band * band_rows + row;
        const int end = std::min(block_steps, tile_->grid.size.width - x);
        const int first = std::max(-x, 0);
        if (reference == Reference::moved) {
            const int16_t* source = moved.indices(x, y);
            for (int step = first; step < end; ++step)
                indices[step][row] = source[step];
        } else {
            for (int step = first; step < end; ++step)
                indices[step][row] = pixel(reference, x + step, y);
        }
    }
    return indices;
}

void Guide::replace_history(TileState& tile, Reference reference, int band, int block)
{
    const MovedFrame& frame = moved_frame();
    const BlockIndices old = last_indices(tile, band, block);
    const BlockIndices indices = pixels(reference, band, block);
    for (int step = 0; step < block_steps; ++step) {
        int16_t* last = tile.history.column(band, block * block_steps + step);
        if (tile.effort == Effort::fast) {
            std::ranges::copy(indices[step], last);
            continue;
        }
        Lanes origins{};
        Lanes fractions{};
        for (int row = 0; row < band_rows && reference == Reference::moved; ++row) {
            const MovedFrame::Pixel moved =
                frame.pixel(block * block_steps + step - band_skew * row, band * band_rows + row);
            origins[row] = moved.info;
            fractions[row] = moved.fraction;
        }
        replace_column(indices[step], old[step], origins, fractions, last);
    }
    tile.block_memory(block, band).has_history = true;
}

template <class Coder>
void Guide::apply(Coder& coder, TileState& tile, const Plane<Reference>& choices)
{
    // From the last frame as it was, so before the first block is replaced.
    if (sources_.proxy && !sources_.proxy->motion.empty() && !tile.table.values().empty() &&
        !std::exchange(has_moved_, true))
        draw_moved();
    for (int band = 0; band < tile.grid.bands(); ++band) {
        Reference west = Reference::last;
        for (int block = 0; block < tile.grid.blocks(); ++block) {
            BlockMemory& memory = tile.block_memory(block, band);
            const Reference north =
                band > 0 ? tile.block_memory(std::min(block + 2, tile.grid.blocks() - 1), band - 1).reference
                         : Reference::last;
            auto& odds = tile.reference_odds[static_cast<int>(west) + 4 * static_cast<int>(north) +
                                             16 * static_cast<int>(memory.reference) + 64 * memory.has_history];
            const Reference wanted = Coder::is_encoder ? choices(block, band) : Reference::last;
            west = memory.reference = Reference::last;
            for (const Reference reference : guided_references)
                if (offers(reference, band, block) &&
                    coder.code(wanted == reference, odds[static_cast<int>(reference) - 1])) {
                    replace_history(tile, reference, band, block);
                    west = memory.reference = reference;
                    break;
                }
        }
    }
}

template void Guide::apply(RangeEncoder&, TileState&, const Plane<Reference>&);
template void Guide::apply(RangeDecoder&, TileState&, const Plane<Reference>&);

} // namespace dm::proxydepth
