#include "avcodec/proxydepth/predictive/cell_motion.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "avcodec/proxydepth/predictive/cell_motion.cpp"
#include <hwy/foreach_target.h>

#include "avcodec/proxydepth/predictive/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

HWY_INLINE M is_within(V value, int limit)
{
    return is_zero(excess(value + all(limit), all(2 * limit)));
}

HWY_INLINE V mix(V first, V second, int sixteenths)
{
    return ShiftRight<4>(times(first, all(16 - sixteenths)) + times(second, all(sixteenths)) + all(8));
}

/// What to add to each pixel, in 1/64, to turn the steps between indices back into a slope.
HWY_INLINE V smoothing(const int16_t* pixels, ptrdiff_t stride)
{
    const V centre = load(pixels);
    V bends = all(0);
    for (const ptrdiff_t offset : {ptrdiff_t{1}, stride - 1, stride, stride + 1}) {
        const V slope = load(pixels + offset) - centre;
        const V bend = slope + load(pixels - offset) - centre;
        bends = bends + IfThenElseZero(And(is_within(bend, 1), is_within(slope, 7)), bend);
    }
    return times(bends, all(7));
}

void move(const CellMotion& cell)
{
    std::array<Lanes, cell_side + 2> smooth{};
    for (int line = 0; line <= cell_side; ++line)
        for (int lane = 0; lane <= cell_side; lane += vector_lanes)
            store(smoothing(cell.from + line * cell.stride + lane, cell.stride), smooth[line], lane);

    const int edge = std::min(cell.depth / 16 + 1, 31);
    const ptrdiff_t to_closest = cell.down / 8 * cell.stride + cell.right / 8;
    const auto is_body = [&](V index) HWY_ATTR { return is_zero(excess(index - all(cell.nearest), all(cell.depth))); };
    for (int line = 0; line < cell_side; ++line) {
        std::array<Lanes, 3> results;
        for (int lane = 0; lane < cell_side; lane += vector_lanes) {
            const ptrdiff_t at = line * cell.stride + lane;
            const V base = load(cell.from + at + to_closest);
            const auto near = [&](int dx, int dy) HWY_ATTR {
                const V difference = load(cell.from + at + dy * cell.stride + dx) - base;
                const V fraction =
                    load(reinterpret_cast<const int16_t*>(smooth.data()) + (line + dy) * band_rows + lane + dx);
                return IfThenElseZero(is_within(difference, edge), ShiftLeft<6>(difference) + fraction);
            };
            const V blend =
                mix(mix(near(0, 0), near(1, 0), cell.right), mix(near(0, 1), near(1, 1), cell.right), cell.down);
            const V fine = blend + all(static_cast<int>((cell.change + 32) & 63));
            const V moved = base + all(static_cast<int16_t>((cell.change + 32) >> 6)) + ShiftRight<6>(fine);
            const V unmoved = load(cell.unmoved + at);
            store(IfThenElse(is_body(base), moved, IfThenElse(is_body(unmoved), base, unmoved)), results[0], lane);
            store(And(fine, all(63)) - all(32), results[1], lane);
            store(IfThenElseZero(is_body(base), load(cell.from_info + at + to_closest)), results[2], lane);
        }
        std::copy_n(results[0].begin(), cell_side, cell.indices + line * cell.stride);
        std::copy_n(results[1].begin(), cell_side, cell.fractions + line * cell.stride);
        std::copy_n(results[2].begin(), cell_side, cell.infos + line * cell.stride);
    }
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::proxydepth {

HWY_EXPORT(move);

void move_pixels(const CellMotion& cell)
{
    HWY_DYNAMIC_DISPATCH(move)(cell);
}

} // namespace dm::proxydepth
#endif
