#include "avcodec/proxydepth/predictive/guide.h"

#include <utility>

namespace dm::proxydepth {
namespace {

/// Room for the skew of a block, and for a cell that comes from outside the tile.
constexpr int guide_margin = 48;
constexpr int16_t unknown_error_info = 4 << info_bits;

Size with_margin(Size size)
{
    return {size.width + 2 * guide_margin, size.height + 2 * guide_margin};
}

int16_t* at(Plane<int16_t>& plane, int x, int y)
{
    return &plane(x + guide_margin, y + guide_margin);
}

void replace_history(TileState& tile, int band, int block, const BlockIndices& indices)
{
    const BlockIndices old = last_indices(tile, band, block);
    for (int step = 0; step < block_steps; ++step) {
        int16_t* last = tile.history.column(band, block * block_steps + step);
        if (tile.effort == Effort::fast) {
            std::ranges::copy(indices[step], last);
            continue;
        }
        int16_t* mean = last + static_cast<int>(Past::mean) * column_height;
        int16_t* info = last + static_cast<int>(Past::info) * column_height;
#pragma GCC unroll 1
        for (int row = 0; row < band_rows; ++row) {
            const int16_t index = indices[step][row];
            const bool keeps = index == old[step][row];
            const int16_t error = last[row] == 0 ? unknown_error_info : info[row] & -(1 << info_bits);
            const int16_t fresh_info = index != 0 ? error | info_valid | info_valid_earlier : error;
            info[row] = keeps ? info[row] : fresh_info;
            mean[row] = keeps ? mean[row] : 0;
            last[row] = index != 0 ? index : last[row];
        }
    }
    tile.block_memory(block, band).has_history = true;
}

} // namespace

BlockIndices last_indices(const TileState& tile, int band, int block)
{
    BlockIndices indices{};
    for (int step = 0; step < block_steps && tile.block_memory(block, band).has_history; ++step) {
        const int16_t* last = tile.history.column(band, block * block_steps + step);
        std::copy_n(last, band_rows, indices[step].begin());
        if (tile.effort == Effort::fast)
            continue;
        const int16_t* info = last + static_cast<int>(Past::info) * column_height;
#pragma GCC unroll 1
        for (int row = 0; row < band_rows; ++row)
            indices[step][row] = (info[row] & info_valid) ? indices[step][row] : 0;
    }
    return indices;
}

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

/// The first index whose value is at least this one, or the last index.
int Guide::index_near(int value) const
{
    const std::vector<uint16_t>& values = tile_->table.values();
    const int guess = std::clamp(value - values.front(), 0, static_cast<int>(values.size()) - 1);
    const auto rank =
        values[guess] == value ? guess : std::lower_bound(values.begin(), values.end() - 1, value) - values.begin();
    return tile_->table.first_index() + static_cast<int>(rank);
}

void Guide::move_cell(int column, int row)
{
    const Cell& cell = cells_(column, row);
    const TriangleMotion& motion = sources_.proxy->motion[cell.triangle];
    const int x = column * cell_side;
    const int y = row * cell_side;
    const int from_x = x * 16 + ((motion.x + 8) >> 4);
    const int from_y = y * 16 + ((motion.y + 8) >> 4);
    const auto [width, height] = tile_->grid.size;
    if (!motion.known || from_x < -16 * cell_side || from_y < -16 * cell_side || from_x > 16 * width ||
        from_y > 16 * height)
        return;

    const int earlier_code = cell.code - motion.code_change;
    const auto change = static_cast<int16_t>(index_near(cell.code) - index_near(earlier_code));
    const auto nearest = static_cast<uint16_t>(index_near(earlier_code - sources_.body_depth));
    const auto depth = static_cast<uint16_t>(index_near(earlier_code + sources_.body_depth) - nearest);
    const auto edge = static_cast<uint16_t>(std::min(depth / 16 + 1, 255));
    const auto right = static_cast<int16_t>(from_x & 15);
    const auto down = static_cast<int16_t>(from_y & 15);
    for (int line = 0; line < cell_side; ++line) {
        const int16_t* upper = at(last_, from_x >> 4, (from_y >> 4) + line);
        const int16_t* lower = upper + last_.width();
        const int16_t* closest = at(last_, (from_x + 8) >> 4, ((from_y + 8) >> 4) + line);
        const int16_t* unmoved = at(last_, x, y + line);
        std::array<int16_t, cell_side> result;
#pragma GCC unroll 1
        for (int pixel = 0; pixel < cell_side; ++pixel) {
            const int16_t base = closest[pixel];
            const auto near = [&](int16_t sample) -> int16_t {
                return static_cast<uint16_t>(sample - base + edge) <= static_cast<uint16_t>(2 * edge) ? sample - base
                                                                                                      : 0;
            };
            const auto is_body = [&](int16_t index) { return static_cast<uint16_t>(index - nearest) <= depth; };
            const auto above =
                static_cast<int16_t>(near(upper[pixel]) * (16 - right) + near(upper[pixel + 1]) * right) >> 1;
            const auto below =
                static_cast<int16_t>(near(lower[pixel]) * (16 - right) + near(lower[pixel + 1]) * right) >> 1;
            const auto blend = static_cast<int16_t>(static_cast<int16_t>(above * (16 - down) + below * down + 64) >> 7);
            const int16_t uncovered = is_body(unmoved[pixel]) ? base : unmoved[pixel];
            result[pixel] = is_body(base) ? static_cast<int16_t>(base + blend + change) : uncovered;
        }
        std::ranges::copy(result, at(moved_, x, y + line));
    }
}

void Guide::draw_moved()
{
    last_.resize(with_margin(tile_->grid.size));
    std::ranges::fill(last_, 0);
    for_each_last_index(*tile_, [&](int x, int y, int16_t index) { *at(last_, x, y) = index; });
    moved_ = last_;
    for (int row = area_.y / cell_side; row < (area_.y + area_.height) / cell_side; ++row)
        for (int column = area_.x / cell_side; column < (area_.x + area_.width) / cell_side; ++column)
            if (cells_(column, row).triangle != no_triangle)
                move_cell(column, row);
}

int16_t Guide::pixel(Reference reference, int x, int y) const
{
    if (reference == Reference::other_view)
        return static_cast<int16_t>(sources_.other_view(x, y) != 0 ? index_near(sources_.other_view(x, y)) : 0);
    const bool is_covered = sources_.proxy->raster.triangle(sources_.x + x, sources_.y + y) != no_triangle;
    return static_cast<int16_t>(is_covered ? index_near(sources_.proxy->codes(sources_.x + x, sources_.y + y)) : 0);
}

BlockIndices Guide::pixels(Reference reference, int band, int block)
{
    if (reference == Reference::moved && !std::exchange(has_moved_, true))
        draw_moved();
    BlockIndices indices{};
    for (int row = 0; row < tile_->grid.rows(band); ++row) {
        const int x = block * block_steps - band_skew * row;
        const int y = band * band_rows + row;
        const int end = std::min(block_steps, tile_->grid.size.width - x);
        for (int step = std::max(-x, 0); step < end; ++step)
            indices[step][row] =
                reference == Reference::moved ? *at(moved_, x + step, y) : pixel(reference, x + step, y);
    }
    return indices;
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
                    replace_history(tile, band, block, pixels(reference, band, block));
                    west = memory.reference = reference;
                    break;
                }
        }
    }
}

template void Guide::apply(RangeEncoder&, TileState&, const Plane<Reference>&);
template void Guide::apply(RangeDecoder&, TileState&, const Plane<Reference>&);

} // namespace dm::proxydepth
