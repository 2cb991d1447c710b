#include "avcodec/modelvideo/residual_model.h"

#include "avcodec/common/bilevel.h"

#include <set>
#include <tuple>

namespace dm::modelvideo {
namespace {

std::vector<Position> region_blocks(const Plane<uint8_t>& region)
{
    std::vector<Position> blocks;
    for_each_position(region.size(), [&](int x, int y) {
        if (region(x, y) != 0)
            blocks.push_back({x, y});
    });
    return blocks;
}

Position block_of(Position position)
{
    return {position.x >> block_shift, position.y >> block_shift};
}

/// Moved points come first, in their old order. New ones follow by block, and in raster order within it.
void sort_points(std::vector<ResidualPoint>& points)
{
    std::ranges::sort(points, {}, [](const ResidualPoint& point) {
        const Position block = block_of(point.position);
        return std::tuple(static_cast<unsigned>(point.origin), block.y, block.x, point.position.y, point.position.x);
    });
}

/// The mask is the region's blocks one below the other, so that the rest of the view costs nothing.
Bytes encode_mask(const Residual& residual)
{
    const std::vector<Position> blocks = region_blocks(residual.region);
    Plane<int> numbers(residual.region.size());
    for (int index = 0; index < std::ssize(blocks); ++index)
        numbers(blocks[index].x, blocks[index].y) = index;
    Plane<uint8_t> mask({block_side, block_side * static_cast<int>(blocks.size())});
    for (const ResidualPoint& point : residual.points) {
        const auto [x, y] = point.position;
        mask(x % block_side, numbers(x >> block_shift, y >> block_shift) * block_side + y % block_side) = 1;
    }
    return encode_jbig(mask);
}

std::vector<ResidualPoint> decode_mask(ByteSpan data, const Plane<uint8_t>& region)
{
    const std::vector<Position> blocks = region_blocks(region);
    Plane<uint8_t> mask({block_side, block_side * static_cast<int>(blocks.size())});
    decode_jbig(data, mask);
    std::vector<ResidualPoint> points;
    for_each_position(mask.size(), [&](int x, int y) {
        const Position block = blocks[y / block_side];
        if (mask(x, y) != 0)
            points.push_back({{{block.x * block_side + x, block.y * block_side + y % block_side}}});
    });
    return points;
}

} // namespace

template <class Coder>
void ResidualModel::code_region(Coder& coder, Plane<uint8_t>& region)
{
    for_each_position(region.size(), [&](int x, int y) {
        const int beside =
            or_zero(region, x - 1, y) + 2 * or_zero(region, x, y - 1) + 4 * or_zero(region, x + 1, y - 1);
        const int before =
            or_zero(last_.region, x, y) + 2 * or_zero(last_.region, x + 1, y) + 4 * or_zero(last_.region, x, y + 1);
        region(x, y) = in_region_.code(coder, region(x, y) != 0, {beside, beside * 8 + before});
    });
}

template <class Coder>
std::vector<ResidualPoint> ResidualModel::code_motion(Coder& coder, MotionModel& model, const Residual& residual) const
{
    const Plane<uint8_t>& region = residual.region;
    std::vector<ResidualPoint> points;
    // The decoder's residual has no points yet.
    const auto upcoming = [&](size_t ahead = 0) {
        const size_t index = points.size() + ahead;
        return index < residual.points.size() ? residual.points[index] : ResidualPoint{{{-1, -1}}};
    };
    Plane<int> counts(region.size());
    const auto add = [&](Position position, int origin) {
        const Position block = block_of(position);
        if (or_zero(region, block.x, block.y) == 0 || ++counts(block.x, block.y) > block_area)
            fail_data("the packet is damaged: a residual point is outside its region, or its block is full");
        points.push_back({{position, origin}, upcoming().values});
    };

    Position moved;
    for (int origin = 0; origin < std::ssize(last_.points); ++origin) {
        const Position from = last_.points[origin].position;
        if (or_zero(region, from.x >> block_shift, from.y >> block_shift) == 0 ||
            !coder.code(upcoming().origin == origin, model.survives))
            continue;
        const MixedNumber<2>::Contexts across{0, signed_class(moved.x, 3)};
        moved.x = model.move.code(coder, upcoming().position.x - from.x, across, across);
        const MixedNumber<2>::Contexts down{1 + log_class(std::abs(moved.x), 5), 7 + signed_class(moved.y, 3)};
        moved.y = model.move.code(coder, upcoming().position.y - from.y, down, down);
        add({from.x + moved.x, from.y + moved.y}, origin);
    }
    for (const Position& block : region_blocks(region)) {
        int count = 0;
        while (block_of(upcoming(count).position) == block)
            ++count;
        const int beside = or_zero(counts, block.x - 1, block.y) + or_zero(counts, block.x, block.y - 1);
        count = model.births.code(coder, count, {std::min(beside, 15), std::min(counts(block.x, block.y), 15)}, {});
        for (; count > 0; --count) {
            const int x = coder.code_bits(upcoming().position.x, block_shift);
            const int y = coder.code_bits(upcoming().position.y, block_shift);
            add({block.x * block_side + x, block.y * block_side + y}, no_origin);
        }
    }
    return points;
}

template <class Coder>
void ResidualModel::code_values(Coder& coder, std::vector<ResidualPoint>& points)
{
    std::array<int, plane_count> before{};
    for (ResidualPoint& point : points) {
        const bool is_new = point.origin == no_origin;
        std::array<int, plane_count> changes{};
        for (int plane = 0; plane < plane_count; ++plane) {
            const int last = is_new ? 0 : last_.points[point.origin].values[plane];
            const int expected = values_persist_ ? last : 0;
            const MixedNumber<3>::Contexts contexts{is_new ? 9 : signed_class(last, 4), signed_class(before[plane], 4),
                                                    signed_class(changes[0], 4) * 5 + signed_class(changes[1], 2)};
            changes[plane] = values_[plane].code(coder, point.values[plane] - expected, contexts, contexts);
            point.values[plane] = std::clamp(expected + changes[plane], -max_inpainted, max_inpainted);
        }
        before = changes;
    }
}

void ResidualModel::encode(RangeEncoder& coder, Residual& residual)
{
    if (!coder.code(!residual.points.empty(), any_)) {
        last_ = {};
        return;
    }
    code_region(coder, residual.region);
    std::set<std::pair<int, int>> taken;
    std::erase_if(residual.points, [&](const ResidualPoint& point) {
        return !taken.emplace(point.position.x, point.position.y).second;
    });
    for (ResidualPoint& point : residual.points) {
        const Position from = point.origin == no_origin ? Position{} : block_of(last_.points[point.origin].position);
        if (residual.region(from.x, from.y) == 0)
            point.origin = no_origin;
    }
    sort_points(residual.points);

    const Bytes mask = encode_mask(residual);
    RangeEncoder trial;
    MotionModel trial_model = motion_;
    code_motion(trial, trial_model, residual);
    if (coder.code(last_.points.empty() || mask.size() < trial.size(), is_mask_)) {
        coder.code_unsigned(mask.size(), mask_size_);
        for (const uint8_t byte : mask)
            coder.code_bits(byte, 8);
        for (ResidualPoint& point : residual.points)
            point.origin = no_origin;
        sort_points(residual.points);
    } else {
        code_motion(coder, motion_, residual);
    }
    code_values(coder, residual.points);
    last_ = residual;
}

Residual ResidualModel::decode(RangeDecoder& coder, Size view_size)
{
    if (!coder.code(false, any_))
        return last_ = {};
    Residual residual{Plane<uint8_t>(in_cells(view_size, block_shift)), {}};
    code_region(coder, residual.region);
    const int64_t blocks = count_set(residual.region);
    if (blocks == 0)
        fail_data("the packet is damaged: a residual has an empty region");
    if (coder.code(false, is_mask_)) {
        const uint32_t size = coder.code_unsigned(0, mask_size_);
        if (size > blocks * block_area)
            fail_data("the packet is damaged: a mask of ", blocks, " blocks claims ", size, " bytes");
        Bytes mask(size);
        for (uint8_t& byte : mask)
            byte = coder.code_bits(0, 8);
        residual.points = decode_mask(mask, residual.region);
    } else {
        residual.points = code_motion(coder, motion_, residual);
    }
    code_values(coder, residual.points);
    return last_ = std::move(residual);
}

} // namespace dm::modelvideo
