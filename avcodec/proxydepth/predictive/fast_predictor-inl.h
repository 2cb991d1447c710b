// The fast preset's predictor. Its contexts come from tokens alone, never from values, so the decoder can read the
// next tokens while it is still working out the last pixels.
#if defined(DM_PROXYDEPTH_FAST_PREDICTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_FAST_PREDICTOR_INL_H
#undef DM_PROXYDEPTH_FAST_PREDICTOR_INL_H
#else
#define DM_PROXYDEPTH_FAST_PREDICTOR_INL_H
#endif

#include "avcodec/proxydepth/predictive/prediction-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

class FastPredictor : public Prediction {
public:
    static constexpr Effort effort = Effort::fast;
    using At = Cursor<effort>;

    HWY_INLINE void predict(const At& at, const Weights& weights, const Quantiser& quantiser, V recent_value)
    {
        const V at_west = at(Now::error, -1, 0);
        const V at_north = at(Now::error, 0, -1);
        const V further =
            at(Now::error, 1, -1) + at(Now::error, -1, -1) + at(Now::error, -2, 0) + at(Now::error, 0, -2);
        // An error's lowest bit says that the pixel repeated its last value.
        repeats_ = And(at_west, all(1)) + And(at_north, all(1)) + And(at(Now::error, 1, -1), all(1));
        set_scale(ShiftLeft<1>(at_west + at_north) + further, *this);
        flip = all(0);
        candidate_first = level + times(repeats_, all(5)) > all(18);

        find_base(at, recent_value, *this);
        validity = ShiftLeft<2>(at(Now::validity, -1, 0)) + IfThenZeroElse(is_zero(last), all(2));
        reach = Min(ShiftRight<3>(scale) + all(std::min(16 * quantiser.size, max_difference)), all(max_difference));
        candidate = last;
        group = Min(ShiftRight<2>(level), all(7));
        const Selector weight(group);
        fine = all(8);
        for_each_tap(at, [&](int tap, V difference)
                             HWY_ATTR { fine = fine + times_q15(difference, weight(weights.tap(tap))); });
        centre = base + ShiftRight<4>(fine);
    }

    /// Calls visit(tap, difference in 1/64) for each tap.
    template <class Visit>
    HWY_INLINE void for_each_tap(const At& /*at*/, const Visit& visit) const
    {
        visit(0, within_reach(*this, west));
        visit(1, within_reach(*this, north));
        visit(2, within_reach(*this, north_west));
        visit(3, within_reach(*this, north_east));
        visit(4, within_reach(*this, last));
    }

    [[nodiscard]] HWY_INLINE V context(const At& at, const Quantiser& /*quantiser*/) const
    {
        const V around = validity_around(at, *this);
        return IfThenElse(is_amid_valid(around), ShiftLeft<2>(level) + repeats_,
                          ShiftLeft<1>(around) + all(CountModel::family_count) - minus_one_if(scale > all(200)));
    }

    template <bool keeps_history>
    HWY_INLINE void record(const At& at, const Quantiser& /*quantiser*/, const Outcome& outcome) const
    {
        const V usual = And(ShiftRight<3>(scale), all(-2));
        const V measured =
            Min(ShiftLeft<4>(Min(magnitude(outcome.residual), all(255))), ShiftLeft<3>(Min(usual, all(500))) + all(32));
        const V error = IfThenElse(outcome.token > all(token_escape - 1),
                                   usual + value_if(outcome.token == all(token_candidate), 1), measured);
        at.set(Now::error, IfThenElse(outcome.valid, error, usual));
        at.set(Now::value, IfThenElseZero(outcome.valid, outcome.value));
        at.set(Now::validity, validity - minus_one_if(outcome.valid));
        if constexpr (keeps_history)
            at.set(Past::last, IfThenElseZero(outcome.valid, outcome.value));
    }

private:
    V repeats_;
};

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
