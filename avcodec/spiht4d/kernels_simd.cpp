// Each kernel does whole vectors, and leaves the rest of the row to the plain one.
#include "avcodec/spiht4d/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "avcodec/spiht4d/kernels_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dm::spiht4d::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR || HWY_TARGET == HWY_EMU128

const Kernels* kernel_table()
{
    return &plain_kernels;
}

#else

using namespace hwy::HWY_NAMESPACE;

constexpr ScalableTag<int16_t> words;
constexpr Rebind<uint8_t, decltype(words)> bytes;
constexpr size_t lanes = MaxLanes(words);
using Words = Vec<decltype(words)>;
using Pixels = Vec<decltype(bytes)>;

HWY_INLINE auto is_absent(Words value)
{
    return Eq(value, Set(words, absent));
}

HWY_INLINE Words present(Words value)
{
    return Max(value, Set(words, -INT16_MAX));
}

HWY_INLINE Words times(Words value, int16_t fraction)
{
    return MulFixedPoint15(value, Set(words, fraction));
}

HWY_INLINE Words to_samples(Pixels pixels)
{
    return Sub(ShiftLeft<4>(PromoteTo(words, pixels)), Set(words, 2048));
}

HWY_INLINE Pixels to_pixels(Words samples)
{
    return DemoteTo(bytes, ShiftRight<4>(SaturatedAdd(samples, Set(words, 2056))));
}

HWY_INLINE Words wide_mask(const uint8_t* mask)
{
    const Rebind<int8_t, decltype(words)> signed_bytes;
    return PromoteTo(words, BitCast(signed_bytes, LoadU(bytes, mask)));
}

template <bool subtracts, bool whole>
HWY_INLINE void lift_vectors(int16_t* target, const int16_t* before, const int16_t* after, int16_t fraction,
                             size_t count)
{
    for (size_t i = 0; i < count; i += lanes) {
        const Words value = LoadU(words, target + i);
        const Words one = LoadU(words, before + i);
        const Words other = LoadU(words, after + i);
        // Absent is the least value, so the larger neighbour is present if either is.
        const Words high = Max(one, other);
        const Words low = Min(one, other);
        const Words sum = SaturatedAdd(high, IfThenElse(is_absent(low), high, low));
        const Words change = whole ? SaturatedAdd(sum, times(sum, fraction)) : times(sum, fraction);
        const Words result = present(subtracts ? SaturatedSub(value, change) : SaturatedAdd(value, change));
        StoreU(IfThenElse(is_absent(Min(value, high)), value, result), words, target + i);
    }
}

void lift(int16_t* target, const int16_t* before, const int16_t* after, LiftStep step, size_t count)
{
    const size_t done = count / lanes * lanes;
    if (step.subtracts && step.whole)
        lift_vectors<true, true>(target, before, after, step.fraction, done);
    else if (step.subtracts)
        lift_vectors<true, false>(target, before, after, step.fraction, done);
    else if (step.whole)
        lift_vectors<false, true>(target, before, after, step.fraction, done);
    else
        lift_vectors<false, false>(target, before, after, step.fraction, done);
    plain_kernels.lift(target + done, before + done, after + done, step, count - done);
}

void scale(int16_t* target, const int16_t* before, const int16_t* after, int16_t fraction, size_t count)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Words value = LoadU(words, target + i);
        const Words high = Max(LoadU(words, before + i), LoadU(words, after + i));
        const Words result = present(SaturatedAdd(value, times(value, fraction)));
        StoreU(IfThenElse(is_absent(Min(value, high)), value, result), words, target + i);
    }
    plain_kernels.scale(target + i, before + i, after + i, fraction, count - i);
}

void split(const int16_t* row, int16_t* even, int16_t* odd, size_t count)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Words first = LoadU(words, row + 2 * i);
        const Words second = LoadU(words, row + 2 * i + lanes);
        StoreU(ConcatEven(words, second, first), words, even + i);
        StoreU(ConcatOdd(words, second, first), words, odd + i);
    }
    if (i < count)
        plain_kernels.split(row + 2 * i, even + i, odd + i, count - i);
}

void merge(const int16_t* even, const int16_t* odd, int16_t* row, size_t count)
{
    const RebindToUnsigned<decltype(words)> raw;
    size_t i = 0;
    for (; i + lanes <= count; i += lanes)
        StoreInterleaved2(BitCast(raw, LoadU(words, even + i)), BitCast(raw, LoadU(words, odd + i)), raw,
                          reinterpret_cast<uint16_t*>(row + 2 * i));
    if (i < count)
        plain_kernels.merge(even + i, odd + i, row + 2 * i, count - i);
}

void haar_forward(int16_t* a, int16_t* b, size_t count)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Words first = LoadU(words, a + i);
        const Words second = LoadU(words, b + i);
        const auto alone = is_absent(Min(first, second));
        const Words difference = present(SaturatedSub(second, first));
        const Words mean = present(SaturatedAdd(first, ShiftRight<1>(difference)));
        StoreU(IfThenElse(alone, Max(first, second), mean), words, a + i);
        StoreU(IfThenElse(alone, Set(words, absent), difference), words, b + i);
    }
    plain_kernels.haar_forward(a + i, b + i, count - i);
}

void haar_inverse(int16_t* a, int16_t* b, size_t count)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Words coded = LoadU(words, b + i);
        const Words difference = IfThenZeroElse(is_absent(coded), coded);
        const Words first = present(SaturatedSub(LoadU(words, a + i), ShiftRight<1>(difference)));
        StoreU(first, words, a + i);
        StoreU(present(SaturatedAdd(first, difference)), words, b + i);
    }
    plain_kernels.haar_inverse(a + i, b + i, count - i);
}

void keep(int16_t* samples, const uint8_t* mask, size_t count)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes)
        StoreU(IfVecThenElse(wide_mask(mask + i), LoadU(words, samples + i), Set(words, absent)), words, samples + i);
    plain_kernels.keep(samples + i, mask + i, count - i);
}

void clear(int16_t* samples, const uint8_t* mask, size_t count)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes)
        StoreU(AndNot(wide_mask(mask + i), Set(words, absent)), words, samples + i);
    plain_kernels.clear(samples + i, mask + i, count - i);
}

void load_plane(const uint8_t* pixels, int16_t* samples, size_t count)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes)
        StoreU(to_samples(LoadU(bytes, pixels + i)), words, samples + i);
    plain_kernels.load_plane(pixels + i, samples + i, count - i);
}

void load_rgb(const uint8_t* pixels, int16_t* y, int16_t* u, int16_t* v, size_t count)
{
    using namespace bt601;
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        Pixels r;
        Pixels g;
        Pixels b;
        LoadInterleaved3(bytes, pixels + 3 * i, r, g, b);
        const Words red = to_samples(r);
        const Words blue = to_samples(b);
        const Words luma = Add(Add(times(red, y_from_r), times(to_samples(g), y_from_g)), times(blue, y_from_b));
        StoreU(luma, words, y + i);
        StoreU(times(Sub(blue, luma), u_from_b), words, u + i);
        StoreU(times(Sub(red, luma), v_from_r), words, v + i);
    }
    plain_kernels.load_rgb(pixels + 3 * i, y + i, u + i, v + i, count - i);
}

void find_lit_rgb(const uint8_t* pixels, uint8_t* mask, size_t count)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        Pixels r;
        Pixels g;
        Pixels b;
        LoadInterleaved3(bytes, pixels + 3 * i, r, g, b);
        StoreU(Not(VecFromMask(bytes, Eq(Or(Or(r, g), b), Zero(bytes)))), bytes, mask + i);
    }
    plain_kernels.find_lit_rgb(pixels + 3 * i, mask + i, count - i);
}

void store_plane(const int16_t* samples, const uint8_t* mask, uint8_t black, uint8_t floor, uint8_t* pixels,
                 size_t count)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Pixels value = Max(to_pixels(LoadU(words, samples + i)), Set(bytes, floor));
        StoreU(IfVecThenElse(LoadU(bytes, mask + i), value, Set(bytes, black)), bytes, pixels + i);
    }
    plain_kernels.store_plane(samples + i, mask + i, black, floor, pixels + i, count - i);
}

void store_rgb(const int16_t* y, const int16_t* u, const int16_t* v, const uint8_t* mask, uint8_t floor,
               uint8_t* pixels, size_t count)
{
    using namespace bt601;
    size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        const Words luma = LoadU(words, y + i);
        const Words cb = LoadU(words, u + i);
        const Words cr = LoadU(words, v + i);
        const Pixels r = to_pixels(SaturatedAdd(luma, SaturatedAdd(cr, times(cr, r_from_v))));
        const Pixels g = to_pixels(SaturatedSub(luma, SaturatedAdd(times(cb, g_from_u), times(cr, g_from_v))));
        const Pixels b = to_pixels(SaturatedAdd(luma, SaturatedAdd(cb, times(cb, b_from_u))));
        const Pixels grey = IfThenElseZero(Eq(Or(Or(r, g), b), Zero(bytes)), Set(bytes, floor));
        const Pixels used = LoadU(bytes, mask + i);
        StoreInterleaved3(And(Or(r, grey), used), And(Or(g, grey), used), And(Or(b, grey), used), bytes,
                          pixels + 3 * i);
    }
    plain_kernels.store_rgb(y + i, u + i, v + i, mask + i, floor, pixels + 3 * i, count - i);
}

const Kernels* kernel_table()
{
    static constexpr Kernels table{lift,  scale,      split,    merge,        haar_forward, haar_inverse, keep,
                                   clear, load_plane, load_rgb, find_lit_rgb, store_plane,  store_rgb};
    return &table;
}

#endif

} // namespace dm::spiht4d::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::spiht4d {

HWY_EXPORT(kernel_table);

const Kernels& best_kernels()
{
    return *HWY_DYNAMIC_DISPATCH(kernel_table)();
}

} // namespace dm::spiht4d
#endif
