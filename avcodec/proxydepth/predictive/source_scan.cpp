#include "avcodec/proxydepth/predictive/source_scan.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "avcodec/proxydepth/predictive/source_scan.cpp"
#include <hwy/foreach_target.h>

#include "avcodec/proxydepth/predictive/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

ValueRange scan(PlaneView<const uint16_t> source, uint16_t hole, BitMask& mask, uint8_t* seen)
{
    constexpr int span = 16;
    const V sign = all(INT16_MIN);
    V low = all(INT16_MAX);
    V high = all(INT16_MIN);
    std::array<uint16_t, span> tail{};
    tail.fill(hole);
    for (int y = 0; y < source.height(); ++y) {
        uint8_t* mask_row = mask.row(y);
        for (int x = 0; x < source.width(); x += span) {
            const uint16_t* pixels = source.row(y) + x;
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
                for (int index = 0; index < span; ++index)
                    seen[pixels[index]] = 1;
        }
    }
    Lanes lows;
    Lanes highs;
    store(low, lows, 0);
    store(high, highs, 0);
    return {*std::min_element(lows.begin(), lows.begin() + vector_lanes) - INT16_MIN,
            *std::max_element(highs.begin(), highs.begin() + vector_lanes) - INT16_MIN};
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::proxydepth {

HWY_EXPORT(scan);

ValueRange scan_source(PlaneView<const uint16_t> source, uint16_t hole, BitMask& mask, uint8_t* seen)
{
    return HWY_DYNAMIC_DISPATCH(scan)(source, hole, mask, seen);
}

} // namespace dm::proxydepth
#endif
