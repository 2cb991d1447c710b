#include "avcodec/proxydepth/predictive/source_scan.h"

#include <hwy/cache_control.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "avcodec/proxydepth/predictive/source_scan.cpp"
#include <hwy/foreach_target.h>

#include "avcodec/proxydepth/predictive/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

constexpr int span = 16;

/// Nearly all values have been seen, and loads are much cheaper than stores to places that depend on the data.
HWY_INLINE void mark_seen(const uint16_t* pixels, uint8_t* seen)
{
    uint8_t are_seen = 1;
    for (int index = 0; index < span; ++index)
        are_seen &= seen[pixels[index]];
    for (int index = 0; index < span && !are_seen; ++index)
        seen[pixels[index]] = 1;
}

ValueRange scan(PlaneView<const uint16_t> source, uint16_t hole, BitMask& mask, uint8_t* seen)
{
    const V sign = all(INT16_MIN);
    V low = all(INT16_MAX);
    V high = all(INT16_MIN);
    std::array<uint16_t, span> tail{};
    tail.fill(hole);
    for (int y = 0; y < source.height(); ++y) {
        uint8_t* mask_row = mask.row(y);
        const uint16_t* ahead = source.row(std::min(y + 4, source.height() - 1));
        for (int x = 0; x < source.width(); x += span) {
            const uint16_t* pixels = source.row(y) + x;
            // The frame was written on another core, and the hardware does not look across pages.
            hwy::Prefetch(ahead + x);
            if (x + span > source.width()) {
                std::copy_n(pixels, source.width() - x, tail.begin());
                pixels = tail.data();
            }
            uint16_t bits = 0;
            for (int lane = 0; lane < span; lane += vector_lanes) {
                const V values = load(reinterpret_cast<const int16_t*>(pixels) + lane);
                const M valid = values != all(hole);
                low = Min(low, IfThenElse(valid, hn::Xor(values, sign), all(INT16_MAX)));
                high = Max(high, IfThenElse(valid, hn::Xor(values, sign), sign));
                bits |= bits_of(valid) << lane;
            }
            std::memcpy(mask_row + x / 8, &bits, sizeof bits);
            if (seen && bits != 0)
                mark_seen(pixels, seen);
        }
    }
    return {hn::GetLane(hn::MinOfLanes(D(), low)) - INT16_MIN, hn::GetLane(hn::MaxOfLanes(D(), high)) - INT16_MIN};
}

bool repeats_last_frame(const TileState& tile, int band, int block, const BandTargets& targets)
{
    for (int step = block * block_steps; step < (block + 1) * block_steps; ++step)
        for (int lane = 0; lane < band_rows; lane += vector_lanes) {
            const int16_t* past = tile.history.column(band, step) + lane;
            V last = load(past);
            if (tile.effort != Effort::fast)
                last = IfThenElseZero(
                    hn::TestBit(load(past + static_cast<int>(Past::info) * column_height), all(info_valid)), last);
            if (!hn::AllTrue(D(), is_zero(Or(excess(load(targets.low[step], lane), last),
                                             excess(last, load(targets.high[step], lane))))))
                return false;
        }
    return true;
}

Block plan(const TileState& tile, int band, int block, const BandTargets& targets)
{
    if (tile.block_memory(block, band).has_history && repeats_last_frame(tile, band, block, targets))
        return {BlockMode::repeat, 1};
    if (targets.low == targets.high)
        return {BlockMode::coded, 1};
    V narrowest = all(INT16_MAX - 1);
    for (int step = block * block_steps; step < (block + 1) * block_steps; ++step)
        for (int lane = 0; lane < band_rows; lane += vector_lanes) {
            const V low = load(targets.low[step], lane);
            const V width = load(targets.high[step], lane) - low;
            narrowest = IfThenElse(Or(is_zero(low), width < all(0)), narrowest, Min(narrowest, width));
        }
    // A quarter under the largest safe step, so that a correction lands clear of the far end of the range.
    return {BlockMode::coded, (3 * hn::GetLane(hn::MinOfLanes(D(), narrowest)) + 2) / 4 + 1};
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::proxydepth {

HWY_EXPORT(scan);
HWY_EXPORT(plan);

Block plan_block(const TileState& tile, int band, int block, const BandTargets& targets)
{
    return HWY_DYNAMIC_DISPATCH(plan)(tile, band, block, targets);
}

ValueRange scan_source(PlaneView<const uint16_t> source, uint16_t hole, BitMask& mask, uint8_t* seen)
{
    return HWY_DYNAMIC_DISPATCH(scan)(source, hole, mask, seen);
}

} // namespace dm::proxydepth
#endif
