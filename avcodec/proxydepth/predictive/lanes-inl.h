// 16-bit vector arithmetic for the band coder. All of it is per lane, so every vector width gives the same numbers.
#if defined(DM_PROXYDEPTH_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_LANES_INL_H
#undef DM_PROXYDEPTH_LANES_INL_H
#else
#define DM_PROXYDEPTH_LANES_INL_H
#endif

#include "avcodec/proxydepth/predictive/band.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using hn::Abs, hn::And, hn::AndNot, hn::IfThenElse, hn::IfThenElseZero, hn::IfThenZeroElse, hn::Max, hn::Min, hn::Not,
    hn::Or, hn::SaturatedAdd, hn::SaturatedSub, hn::ShiftLeft, hn::ShiftRight;

using D = hn::CappedTag<int16_t, band_rows>;
using DU = hn::RebindToUnsigned<D>;
using V = hn::Vec<D>;
using M = hn::Mask<D>;
inline constexpr int vector_lanes = hn::MaxLanes(D());

inline constexpr int parts_per_step = band_rows / vector_lanes;

/// Calls visit(part, first lane) for each vector that a step takes.
template <class Visit>
HWY_INLINE void for_each_part(const Visit& visit)
{
    for (int part = 0; part < parts_per_step; ++part)
        visit(part, part * vector_lanes);
}

/// The rows of a step whose pixel is inside the tile.
struct Inside {
    std::array<M, parts_per_step> parts;
    unsigned rows;
};

/// Stops the compiler from moving lanes to and from scalars in registers: through memory it is several times faster.
template <class T>
HWY_INLINE void keep_in_memory(T& object)
{
    asm("" : "+m"(object));
}

HWY_INLINE V all(int value)
{
    return hn::Set(D(), static_cast<int16_t>(value));
}

HWY_INLINE V load(const int16_t* from)
{
    return hn::LoadU(D(), from);
}

HWY_INLINE V load(const Lanes& from, int lane)
{
    return hn::Load(D(), from.data() + lane);
}

HWY_INLINE void store(V value, int16_t* to)
{
    hn::StoreU(value, D(), to);
}

HWY_INLINE void store(V value, Lanes& to, int lane)
{
    hn::Store(value, D(), to.data() + lane);
}

HWY_INLINE M is_zero(V value)
{
    return value == all(0);
}

/// -1 where the mask is set, else 0: subtract it to count.
HWY_INLINE V minus_one_if(M mask)
{
    return hn::VecFromMask(D(), mask);
}

HWY_INLINE V value_if(M mask, int value)
{
    return IfThenElseZero(mask, all(value));
}

HWY_INLINE V clamp(V value, int low, int high)
{
    return Min(Max(value, all(low)), all(high));
}

/// Bit i is lane i.
HWY_INLINE unsigned bits_of(M mask)
{
    std::array<uint8_t, 8> bytes{};
    hn::StoreMaskBits(D(), mask, bytes.data());
    return bytes[0] | bytes[1] << 8;
}

/// The absolute value, at most 32767.
HWY_INLINE V magnitude(V value)
{
    return Max(value, SaturatedSub(all(0), value));
}

/// The negative of the value where `flip` is -1, the value itself where it is 0.
HWY_INLINE V flipped(V value, V flip)
{
    return hn::Xor(value, flip) - flip;
}

/// The low 16 bits of the product.
HWY_INLINE V times(V a, V b)
{
    return hn::Mul(a, b);
}

/// (a * b + 16384) >> 15. The two must not both be -32768.
HWY_INLINE V times_q15(V a, V b)
{
    return hn::MulFixedPoint15(a, b);
}

/// (a * b) >> 16, unsigned.
HWY_INLINE V times_high_unsigned(V a, V b)
{
    return hn::BitCast(D(), hn::MulHigh(hn::BitCast(DU(), a), hn::BitCast(DU(), b)));
}

/// a - b, unsigned, and 0 where b is larger.
HWY_INLINE V excess(V a, V b)
{
    return hn::BitCast(D(), SaturatedSub(hn::BitCast(DU(), a), hn::BitCast(DU(), b)));
}

/// Looks up the same index, from 0 to 7, in any number of tables of eight.
class Selector {
public:
#if HWY_TARGET == HWY_SCALAR
    HWY_INLINE explicit Selector(V index) : index_(index) {}
    HWY_INLINE V operator()(const int16_t* table) const
    {
        return all(table[hn::GetLane(index_)]);
    }
#else
    HWY_INLINE explicit Selector(V index) : index_(times(index, all(0x0202)) + all(0x0100)) {}
    HWY_INLINE V operator()(const int16_t* table) const
    {
        return hn::TableLookupBytes(hn::LoadDup128(D(), table), index_);
    }
#endif

private:
    V index_;
};

struct alignas(16) Table8 : std::array<int16_t, 8> {};

/// Four times the binary logarithm of a value from 8 to 32767, less 12, by its three leading bits: 0 to 47.
HWY_INLINE V quarter_octaves(V value)
{
    static constexpr Table8 small{{0, 0, 1, 1, 2, 2, 2, 2}};
    static constexpr Table8 scale{{INT16_MIN, 16384, 8192, 4096, 2048, 1024, 0, 0}};
    const M large = value > all(511);
    const V reduced = IfThenElse(large, ShiftRight<6>(value), value); // 8 to 511
    const M upper = reduced > all(63);
    const V octave =
        Selector(IfThenElse(upper, ShiftRight<6>(reduced), ShiftRight<3>(reduced)))(small.data()) + value_if(upper, 3);
    const V leading = times_high_unsigned(reduced, Selector(octave)(scale.data())); // 4 to 7
    return ShiftLeft<2>(octave) + leading + IfThenElse(large, all(20), all(-4));
}

/// The value, or the fallback where it is 0.
HWY_INLINE V or_else(V value, V fallback)
{
    return IfThenElse(is_zero(value), fallback, value);
}

/// Appends a digit of that radix.
HWY_INLINE V join(V high, int radix, V low)
{
    return times(high, all(radix)) + low;
}

/// How many of the thresholds the value is above.
template <int... Thresholds>
HWY_INLINE V rank_among(V value)
{
    return (all(0) - ... - minus_one_if(value > all(Thresholds)));
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
