// From a pixel to a token with raw bits or an escape, and back.
#if defined(DM_PROXYDEPTH_RESIDUALS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_RESIDUALS_INL_H
#undef DM_PROXYDEPTH_RESIDUALS_INL_H
#else
#define DM_PROXYDEPTH_RESIDUALS_INL_H
#endif

#include "avcodec/proxydepth/predictive/prediction-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

inline constexpr Table8 powers_of_two{{1, 2, 4, 8, 16, 32, 64, 128}};
inline constexpr Table8 bucket_start{{0, 1, 2, 3, 4, 6, 10, 0}};
inline constexpr Table8 bucket_size{{1, 1, 1, 1, 2, 4, 8, 0}};

/// The tokens of one step, and what goes with them.
struct Symbols {
    Lanes tokens;
    Lanes raw;       ///< the raw number, or an escape's residual
    Lanes raw_range; ///< how many values the raw number has
    Lanes raw_width; ///< chance_total / raw_range, or 0 if there is no raw number
    Lanes crosses;   ///< 1 for an escape whose residual is from the other side of an edge
    Lanes level;
};

HWY_INLINE Selector by_bucket(V token)
{
    return Selector(Min(ShiftRight<1>(token + all(1)), all(7)));
}

/// Sets the range and the width of the raw numbers. Returns the lanes that have one.
HWY_INLINE M find_raw_ranges(const Prediction& p, M inside, int lane, Symbols& symbols)
{
    static constexpr Table8 unit_widths{{4096, 2048, 1024, 512, 256, 128, 64, 32}};
    static constexpr Table8 bucket_widths{{8, 8, 8, 8, 4, 2, 1, 0}};
    const Selector bucket = by_bucket(load(symbols.tokens, lane));
    const Selector bits(p.raw_bits);
    const V range = times(bits(powers_of_two.data()), bucket(bucket_size.data()));
    const M has_raw = And(inside, range > all(1));
    store(range, symbols.raw_range, lane);
    store(IfThenElseZero(has_raw, times(bits(unit_widths.data()), bucket(bucket_widths.data()))), symbols.raw_width,
          lane);
    return has_raw;
}

/// Chooses the symbols for one vector of pixels, each of which may be decoded as any index from `low` to `high`.
/// Both are 0 for a hole.
HWY_INLINE Outcome choose_symbols(const Prediction& p, const Quantiser& quantiser, V low, V high, int lane,
                                  Symbols& symbols)
{
    static constexpr Table8 quarter_fractions{{16384, 8192, 4096, 2048, 1024, 512, 256, 128}};
    const M valid = Not(is_zero(low));
    const V residual = residual_between(p.centre, low, high, quantiser);
    const Selector bits(p.raw_bits);
    const V unit = bits(powers_of_two.data());
    const V shifted = clamp(flipped(residual, p.flip), -4096, 4096) + ShiftRight<1>(unit);
    const V units = hn::MulHigh(ShiftLeft<2>(shifted), bits(quarter_fractions.data()));
    const V size = Abs(units);
    const V bucket = Min(size, all(4)) + rank_among<5, 9, 17>(size);
    V token = Min(ShiftLeft<1>(bucket) + minus_one_if(units > all(0)), all(token_escape));
    V raw = And(shifted, unit - all(1)) + times(size - Selector(bucket)(bucket_start.data()), unit);
    V value = p.centre + times(residual, quantiser.sizes);

    M repeats = is_zero(Or(excess(low, p.candidate), excess(p.candidate, high)));
    if (quantiser.size > 1)
        repeats = And(repeats, Or(p.candidate_first, bucket > all(0)));
    const M far = AndNot(repeats, And(valid, bucket > all(6)));
    if (!hn::AllFalse(D(), far)) {
        const V other = find_other_side(p);
        const V across = residual_between(other, low, high, quantiser);
        const M crosses = And(far, magnitude(across) < times_q15(magnitude(residual), all(24000)));
        raw = IfThenElse(crosses, flipped(across, ShiftRight<15>(other - p.centre)), IfThenElse(far, residual, raw));
        store(value_if(crosses, 1), symbols.crosses, lane);
        value = IfThenElse(crosses, other + times(across, quantiser.sizes), value);
    }
    token = IfThenElse(valid, IfThenElse(repeats, all(token_candidate), token), all(token_hole));
    store(token, symbols.tokens, lane);
    store(raw, symbols.raw, lane);
    return {valid, token, residual, IfThenElse(repeats, p.candidate, value)};
}

HWY_INLINE Outcome outcome_of_symbols(const Prediction& p, const Quantiser& quantiser, const Symbols& symbols,
                                      bool has_escapes, M inside, int lane)
{
    const V token = load(symbols.tokens, lane);
    const M valid = AndNot(token == all(token_hole), inside);
    const V raw = load(symbols.raw, lane);
    const V unit = Selector(p.raw_bits)(powers_of_two.data());
    const V low_bits = And(raw, unit - all(1));
    const V size = times(by_bucket(token)(bucket_start.data()), unit) + (raw - low_bits);
    V residual = flipped(flipped(size, And(token, all(1)) - all(1)) + (low_bits - ShiftRight<1>(unit)), p.flip);
    V from = p.centre;
    if (has_escapes) {
        const V other = find_other_side(p);
        const M crosses = And(token == all(token_escape), load(symbols.crosses, lane) == all(1));
        residual = IfThenElse(crosses, flipped(raw, ShiftRight<15>(other - p.centre)),
                              IfThenElse(token == all(token_escape), raw, residual));
        from = IfThenElse(crosses, other, from);
    }
    return {valid, token, residual,
            IfThenElse(token == all(token_candidate), p.candidate, from + times(residual, quantiser.sizes))};
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
