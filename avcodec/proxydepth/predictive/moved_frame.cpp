#include "avcodec/proxydepth/predictive/moved_frame.h"

#include <utility>

namespace dm::proxydepth {
namespace {

bool is_within(int16_t value, int16_t limit)
{
    return static_cast<uint16_t>(value + limit) <= static_cast<uint16_t>(2 * limit);
}

int16_t mix(int16_t first, int16_t second, int16_t sixteenths)
{
    return static_cast<int16_t>(static_cast<int16_t>(first * (16 - sixteenths) + second * sixteenths + 8) >> 4);
}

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
    for (Plane<int16_t>* plane : {&last_, &last_info_, &fractions_, &moved_info_})
        plane->resize({tile.grid.size.width + 2 * margin, tile.grid.size.height + 2 * margin});
    std::ranges::fill(last_, 0);
    std::ranges::fill(moved_info_, 0);
    for_each_last_pixel(tile, [&](int x, int y, int16_t index, int16_t info) {
        last_(x + margin, y + margin) = index;
        last_info_(x + margin, y + margin) = info;
    });
    moved_ = last_;
}

/// For pixels from (x, y) on, what to add to each, in 1/64, to turn the steps between indices back into a slope.
MovedFrame::CellRow MovedFrame::smooth(int x, int y) const
{
    const int16_t* pixels = &last_(x + margin, y + margin);
    CellRow fractions{};
    for (const int offset : {1, last_.width() - 1, last_.width(), last_.width() + 1})
#pragma GCC unroll 1
        for (int pixel = 0; pixel < 2 * cell_side; ++pixel) {
            const auto slope = static_cast<int16_t>(pixels[pixel + offset] - pixels[pixel]);
            const auto bend = static_cast<int16_t>(slope + pixels[pixel - offset] - pixels[pixel]);
            fractions[pixel] += (is_within(bend, 1) & is_within(slope, 7)) ? 7 * bend : 0;
        }
    return fractions;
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
    const int64_t change = index_change(table, code, motion.code_change, body_depth / 8 + 1) + 32;
    const auto whole_change = static_cast<int16_t>(change >> 6);
    const auto fraction_change = static_cast<int16_t>(change & 63);
    const auto nearest = static_cast<uint16_t>(table.index_near(code - motion.code_change - body_depth));
    const auto depth = static_cast<uint16_t>(table.index_near(code - motion.code_change + body_depth) - nearest);
    const auto edge = static_cast<int16_t>(std::min(depth / 16 + 1, 31));
    const auto right = static_cast<int16_t>(from_x & 15);
    const auto down = static_cast<int16_t>(from_y & 15);
    const auto is_body = [&](int16_t index) { return static_cast<uint16_t>(index - nearest) <= depth; };

    CellRow lower_fractions = smooth(from_x >> 4, from_y >> 4);
    for (int line = 0; line < cell_side; ++line) {
        const CellRow upper_fractions = std::exchange(lower_fractions, smooth(from_x >> 4, (from_y >> 4) + line + 1));
        const int16_t* upper = &last_((from_x >> 4) + margin, (from_y >> 4) + line + margin);
        const int16_t* lower = upper + last_.width();
        const int16_t* closest = &last_(((from_x + 8) >> 4) + margin, ((from_y + 8) >> 4) + line + margin);
        const int16_t* closest_info = last_info_.row(0) + (closest - last_.row(0));
        const int16_t* unmoved = &last_(x + margin, y + line + margin);
        std::array<int16_t, cell_side> indices;
        std::array<int16_t, cell_side> fractions;
        std::array<int16_t, cell_side> infos;
#pragma GCC unroll 1
        for (int pixel = 0; pixel < cell_side; ++pixel) {
            const int16_t base = closest[pixel];
            const auto near = [&](int16_t index, int16_t fraction) {
                const auto difference = static_cast<int16_t>(index - base);
                return static_cast<int16_t>((difference * 64 + fraction) &
                                            -static_cast<int>(is_within(difference, edge)));
            };
            const int16_t above = mix(near(upper[pixel], upper_fractions[pixel]),
                                      near(upper[pixel + 1], upper_fractions[pixel + 1]), right);
            const int16_t below = mix(near(lower[pixel], lower_fractions[pixel]),
                                      near(lower[pixel + 1], lower_fractions[pixel + 1]), right);
            const auto fine = static_cast<int16_t>(mix(above, below, down) + fraction_change);
            const auto moved = static_cast<int16_t>(base + whole_change + (fine >> 6));
            const int16_t uncovered = is_body(unmoved[pixel]) ? base : unmoved[pixel];
            indices[pixel] = is_body(base) ? moved : uncovered;
            fractions[pixel] = static_cast<int16_t>((fine & 63) - 32);
            infos[pixel] = static_cast<int16_t>(closest_info[pixel] & -static_cast<int>(is_body(base)));
        }
        std::ranges::copy(indices, &moved_(x + margin, y + line + margin));
        std::ranges::copy(fractions, &fractions_(x + margin, y + line + margin));
        std::ranges::copy(infos, &moved_info_(x + margin, y + line + margin));
    }
}

} // namespace dm::proxydepth
