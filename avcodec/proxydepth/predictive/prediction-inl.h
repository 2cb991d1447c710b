// What every preset's predictor reads and gives.
#if defined(DM_PROXYDEPTH_PREDICTION_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_PREDICTION_INL_H
#undef DM_PROXYDEPTH_PREDICTION_INL_H
#else
#define DM_PROXYDEPTH_PREDICTION_INL_H
#endif

#include "avcodec/proxydepth/predictive/band_coder.h"
#include "avcodec/proxydepth/predictive/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

inline constexpr int max_difference = 511;
inline constexpr int max_error = 4095;
inline constexpr Lanes row_lags{{0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30}};

/// A tile's record and history, at one step and lane.
template <Effort effort>
class Cursor {
public:
    HWY_INLINE Cursor(int16_t* now, int16_t* past) : now_(now), past_(past) {}

    [[nodiscard]] HWY_INLINE Cursor moved(int steps, int lanes) const
    {
        return {now_ + steps * now_stride + lanes, past_ + steps * past_stride + lanes};
    }
    HWY_INLINE V operator()(Now field, int dx = 0, int dy = 0) const { return load(address(field, dx, dy)); }
    HWY_INLINE V operator()(Past field, int dx = 0, int dy = 0) const { return load(address(field, dx, dy)); }
    template <class Field>
    HWY_INLINE void set(Field field, V samples) const
    {
        store(samples, address(field, 0, 0));
    }

private:
    static constexpr int now_stride = now_fields(effort) * column_height;
    static constexpr int past_stride = past_fields(effort) * column_height;

    [[nodiscard]] HWY_INLINE int16_t* address(Now field, int dx, int dy) const
    {
        return now_ + (dx + band_skew * dy) * now_stride + static_cast<int>(field) * column_height + dy;
    }
    [[nodiscard]] HWY_INLINE int16_t* address(Past field, int dx, int dy) const
    {
        return past_ + (dx + band_skew * dy) * past_stride + static_cast<int>(field) * column_height + dy;
    }

    int16_t* now_;
    int16_t* past_;
};

/// A block's quantiser, and division by it.
struct Quantiser {
    int size;
    V sizes;
    V reciprocal;      ///< in 1/32768
    V fine_reciprocal; ///< in 1/65536, for sizes from 2

    explicit Quantiser(int block_quantiser)
        : size(block_quantiser), sizes(all(size)), reciprocal(all(std::min(32768 / size, 32767))),
          fine_reciprocal(all(65536 / size))
    {
    }
    [[nodiscard]] HWY_INLINE V divide(V value) const { return times_q15(value, reciprocal); }
};

/// What is expected of one vector of pixels.
struct Prediction {
    V west, north, north_west, north_east, last;
    V validity;        ///< Now::validity, but for this pixel's own bit
    V base;            ///< a neighbour on the surface that the pixel is thought to lie on
    V reach;           ///< neighbours further than this from the base are on another surface
    V group;           ///< the predictor's class
    V fine;            ///< the prediction, from the base, in 1/16
    V centre;          ///< the prediction, rounded
    V flip;            ///< -1 where residuals are mirrored
    V scale;           ///< the expected error, in 1/128 quantiser
    V level;           ///< its logarithm, 0 to 47
    V raw_bits;        ///< how many low bits of the residual go raw, 0 to 7
    V candidate;       ///< a neighbour that the pixel may equal exactly
    M candidate_first; ///< the encoder takes the candidate even where a small residual would do
};

/// The coded form of one vector of pixels.
struct Outcome {
    M valid;
    V token;
    V residual; ///< for the tokens up to token_escape
    V value;
};

/// The residual nearest to zero that takes `from` into [low, high], which is at least a quantiser wide.
HWY_INLINE V residual_between(V from, V low, V high, const Quantiser& quantiser)
{
    const V below = excess(low, from);
    const V above = excess(from, high);
    if (quantiser.size == 1)
        return below - above;
    const V distance = Or(below, above);
    // That quotient may be one short, and the result is rounded up.
    const V quotient = times_high_unsigned(distance, quantiser.fine_reciprocal);
    const V rest = distance - times(quotient, quantiser.sizes);
    const V size =
        quotient + all(2) + minus_one_if(is_zero(rest)) + minus_one_if(is_zero(excess(rest, quantiser.sizes)));
    return flipped(size, minus_one_if(is_zero(below)));
}

/// The median of west, north and their gradient, as in LOCO-I. Beside a hole it is the first neighbour that is none.
HWY_INLINE V median_base(V west, V north, V north_west, V north_east, V fallback)
{
    const V spread = west - north;
    const V median = north + Min(Max(west - north_west, Min(spread, all(0))), Max(spread, all(0)));
    const V first = IfThenElse(is_zero(west), IfThenElse(is_zero(north), or_else(north_east, fallback), north), west);
    return IfThenElse(Or(is_zero(west), Or(is_zero(north), is_zero(north_west))), first, median);
}

template <Effort effort>
HWY_INLINE void find_base(const Cursor<effort>& at, V recent_value, Prediction& p)
{
    p.west = at(Now::value, -1, 0);
    p.north = at(Now::value, 0, -1);
    p.north_west = at(Now::value, -1, -1);
    p.north_east = at(Now::value, 1, -1);
    p.last = at(Past::last);
    p.base = median_base(p.west, p.north, p.north_west, p.north_east, or_else(p.last, recent_value));
}

/// A sample from the base, in 1/64, or 0 if it is on another surface.
HWY_INLINE V within_reach(V sample, V base, V reach)
{
    const V difference = sample - base;
    return IfThenElseZero(Abs(difference) < reach, ShiftLeft<6>(difference));
}

/// Fills in all of a training step but its taps, for pixels that may be any index from `low` to `high`.
template <class Predicted>
HWY_INLINE void describe_target(const Predicted& p, const Quantiser& quantiser, V low, V high, M counts,
                                TrainingStep& sample, int lane)
{
    const V width = high - low;
    const V offset = low + ShiftRight<1>(width) - p.base;
    const V target = ShiftLeft<6>(offset) + ShiftLeft<5>(And(width, all(1)));
    store(target, sample.target, lane);
    store(SaturatedSub(target, ShiftLeft<2>(p.fine)), sample.miss, lane);
    store(times(Min(ShiftRight<1>(p.scale) + all(40), all(INT16_MAX / quantiser.size)), quantiser.sizes), sample.scale,
          lane);
    store(IfThenElse(And(counts, magnitude(offset) < p.reach), p.group, all(-1)), sample.group, lane);
}

/// Seven bits of the validity around a pixel, from the lowest: north-east, itself before, north, north before,
/// north-west, west, west before.
template <Effort effort>
HWY_INLINE V validity_around(const Cursor<effort>& at, const Prediction& p)
{
    return And(at(Now::validity, 1, -1), all(0x1d)) + And(p.validity, all(2)) +
           ShiftLeft<3>(And(p.validity, all(0x0c)));
}

/// Whether the four neighbours are valid, and the pixel was no hole before, unless its western neighbour was too.
HWY_INLINE M is_amid_valid(V around)
{
    return And(And(around, all(0x35)) == all(0x35), Not(And(around, all(0x42)) == all(0x40)));
}

HWY_INLINE void set_scale(V scale, Prediction& p)
{
    p.scale = scale;
    p.level = quarter_octaves(SaturatedAdd(scale, all(8)));
    p.raw_bits = clamp(ShiftRight<2>(p.level - all(16)), 0, 7);
}

/// The neighbour furthest from the centre: the other side of an edge.
HWY_INLINE V find_other_side(const Prediction& p)
{
    V other = p.centre;
    V furthest = all(0);
    for (const V sample : {p.last, p.north_east, p.north, p.west}) {
        const V distance = IfThenZeroElse(is_zero(sample), magnitude(sample - p.centre));
        other = IfThenElse(distance > furthest, sample, other);
        furthest = Max(furthest, distance);
    }
    return other;
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
