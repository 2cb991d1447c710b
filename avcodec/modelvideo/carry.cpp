#include "avcodec/modelvideo/carry.h"

namespace dm::modelvideo {
namespace {

/// Lanczos taps in 1/64 for each eighth of a sample, over the samples from -2 to 3.
constexpr int16_t carry_taps[8][6] = {{0, 0, 64, 0, 0, 0},    {1, -5, 62, 8, -2, 0},  {2, -9, 58, 17, -4, 0},
                                      {2, -9, 49, 28, -7, 1}, {2, -9, 39, 39, -9, 2}, {1, -7, 28, 49, -9, 2},
                                      {0, -4, 17, 58, -9, 2}, {0, -2, 8, 62, -5, 1}};

int median(int a, int b, int c)
{
    return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

/// Blends the predictions of the four blocks whose centres are the corners of `cell`, which is not clipped.
void blend_cell(const std::array<Carry, 4>& corners, const Rect& cell, int plane, const Plane<uint8_t>& previous,
                Plane<uint8_t>& picture)
{
    const Rect rect = clipped(cell, picture.size());
    if (rect.width == 0 || rect.height == 0)
        return;
    const PlaneView<uint8_t> out = picture.view().crop(rect);
    if (std::ranges::count(corners, corners[0]) == 4) {
        fetch_moved(previous, rect, corners[0], plane, out);
        return;
    }
    std::array<std::array<uint8_t, block_area>, 4> storage;
    std::array<PlaneView<uint8_t>, 4> parts;
    for (int corner = 0; corner < 4; ++corner) {
        const auto same = std::ranges::find(corners, corners[corner]) - corners.begin();
        parts[corner] =
            !corners[corner].carried ? out : PlaneView(storage[same].data(), rect.width, rect.height, block_side);
        if (corners[corner].carried && same == corner)
            fetch_moved(previous, rect, corners[corner], plane, parts[corner]);
    }
    const int whole = 2 * cell.width;
    const int shift = 2 * (block_shift + 1 - plane_shift(plane));
    for_each_position(rect.size(), [&](int x, int y) {
        const int right = 2 * (x + rect.x - cell.x) + 1;
        const int down = 2 * (y + rect.y - cell.y) + 1;
        const int top = (whole - right) * parts[0](x, y) + right * parts[1](x, y);
        const int bottom = (whole - right) * parts[2](x, y) + right * parts[3](x, y);
        out(x, y) = ((whole - down) * top + down * bottom + (1 << (shift - 1))) >> shift;
    });
}

} // namespace

Carry expected_carry(const Plane<Carry>& field, int x, int y)
{
    const Carry left = or_zero(field, x - 1, y);
    const Carry above = or_zero(field, x, y - 1);
    const Carry ahead = or_zero(field, x + 1, y - 1);
    if (left.carried && above.carried && ahead.carried)
        return {true, median(left.x, above.x, ahead.x), median(left.y, above.y, ahead.y)};
    return left.carried ? left : above.carried ? above : Carry{true, ahead.x, ahead.y};
}

void fetch_moved(const Plane<uint8_t>& previous, const Rect& rect, Carry carry, int plane, PlaneView<uint8_t> out)
{
    const int eighths_x = carry.x * (2 >> plane_shift(plane));
    const int eighths_y = carry.y * (2 >> plane_shift(plane));
    constexpr int span = block_side + 5;
    const Rect window{rect.x + (eighths_x >> 3) - 2, rect.y + (eighths_y >> 3) - 2, span, rect.height + 5};
    std::array<uint8_t, span * span> padded;
    PlaneView<const uint8_t> in(padded.data(), span, span, span);
    if (clipped(window, previous.size()) == window)
        in = previous.view().crop(window);
    else
        for_each_position(window.size(),
                          [&](int x, int y) { padded[y * span + x] = nearest(previous, window.x + x, window.y + y); });
    if (((eighths_x | eighths_y) & 7) == 0) {
        out.copy_from(in.crop({2, 2, rect.width, rect.height}));
        return;
    }

    // Whole rows of a block, whatever the width: loops of a fixed length vectorise.
    std::array<std::array<int16_t, block_side>, span> rows{};
    for (int y = 0; y < window.height; ++y)
        for (int tap = 0; tap < 6; ++tap)
            for (int x = 0; x < block_side; ++x)
                rows[y][x] += carry_taps[eighths_x & 7][tap] * in.row(y)[x + tap];
    for (int y = 0; y < rect.height; ++y) {
        std::array<int32_t, block_side> sums{};
        for (int tap = 0; tap < 6; ++tap)
            for (int x = 0; x < block_side; ++x)
                sums[x] += carry_taps[eighths_y & 7][tap] * rows[y + tap][x];
        std::array<uint8_t, block_side> samples;
        for (int x = 0; x < block_side; ++x)
            samples[x] = std::clamp<int16_t>((sums[x] + 2048) >> 12, 0, 255);
        std::copy_n(samples.begin(), rect.width, out.row(y));
    }
}

void apply_carry(const Plane<Carry>& field, const Picture& previous, Picture& picture)
{
    for_each_position(Size{field.width() + 1, field.height() + 1}, [&](int x, int y) {
        const std::array corners{nearest(field, x - 1, y - 1), nearest(field, x, y - 1), nearest(field, x - 1, y),
                                 nearest(field, x, y)};
        if (std::ranges::none_of(corners, &Carry::carried))
            return;
        for (int plane = 0; plane < plane_count; ++plane) {
            Rect cell = block_rect(x, y, plane);
            cell.x -= cell.width / 2;
            cell.y -= cell.height / 2;
            blend_cell(corners, cell, plane, previous.planes[plane], picture.planes[plane]);
        }
    });
}

template <class Coder>
void CarryModel::code(Coder& coder, Plane<Carry>& field)
{
    const auto code_block = [&](int x, int y) {
        const auto carried_in = [&](const Plane<Carry>& blocks, int dx, int dy) {
            return or_zero(blocks, x + dx, y + dy).carried ? 1 : 0;
        };
        const int beside = carried_in(field, -1, 0) + 2 * carried_in(field, 0, -1) + 4 * carried_in(field, 1, -1);
        const int before = carried_in(last_, 0, 0) + 2 * carried_in(last_, 1, 0) + 4 * carried_in(last_, 0, 1);
        Carry& carry = field(x, y);
        carry.carried = carried_.code(coder, carry.carried, {beside, beside * 8 + before});
        if (!carry.carried)
            return;
        const Carry expected = expected_carry(field, x, y);
        const Carry above = or_zero(field, x, y - 1);
        const Carry last = or_zero(last_, x, y);
        int first = 0;
        for (int axis = 0; axis < 2; ++axis) {
            const auto part = axis == 0 ? &Carry::x : &Carry::y;
            const MixedNumber<3>::Contexts contexts{signed_class(above.*part - expected.*part, 4) * 4 + first,
                                                    signed_class(last.*part - expected.*part, 4) * 4 + first,
                                                    signed_class(expected.*part, 4) * 4 + first};
            const int change = vector_.code(coder, carry.*part - expected.*part, contexts, contexts);
            carry.*part = std::clamp(expected.*part + change, -max_carry, max_carry);
            first = 1 + log_class(std::abs(change), 2);
        }
    };
    if (coder.code(std::ranges::any_of(field, &Carry::carried), any_))
        for_each_position(field.size(), code_block);
    last_ = field;
}

template void CarryModel::code(RangeEncoder&, Plane<Carry>&);
template void CarryModel::code(RangeDecoder&, Plane<Carry>&);

} // namespace dm::modelvideo
