// The predictor of the medium and slow presets: space and time, with the prediction itself in the context.
#if defined(DM_PROXYDEPTH_PREDICTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_PREDICTOR_INL_H
#undef DM_PROXYDEPTH_PREDICTOR_INL_H
#else
#define DM_PROXYDEPTH_PREDICTOR_INL_H
#endif

#include "avcodec/proxydepth/predictive/prediction-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

/// The error that Past::info holds, in 1/16 quantiser.
HWY_INLINE V past_error(V info)
{
    return ShiftLeft<2>(ShiftRight<info_bits>(info));
}

/// Measures samples from the centre, in the direction of the tokens and in about their unit.
class Ruler {
public:
    HWY_INLINE Ruler(const Prediction& p, const Quantiser& quantiser) : centre_(p.centre)
    {
        static constexpr Table8 fractions{{32767, 16384, 8192, 4096, 2048, 1024, 512, 256}};
        const V per_quantiser =
            SaturatedAdd(SaturatedAdd(quantiser.reciprocal, quantiser.reciprocal), quantiser.reciprocal);
        unit_ = flipped(times_q15(Selector(p.raw_bits)(fractions.data()), per_quantiser), p.flip);
    }

    /// From 0 to 2 * limit, with `limit` for the centre.
    [[nodiscard]] HWY_INLINE V operator()(V sample, int limit) const
    {
        return clamp(times_q15(sample - centre_, unit_), -limit, limit) + all(limit);
    }

private:
    V centre_, unit_;
};

template <Effort preset>
class Predictor : public Prediction {
public:
    static constexpr Effort effort = preset;
    using At = Cursor<effort>;

    V info;
    V fraction; ///< how far the prediction is from the centre, in 1/16: 0 to 8
    V trust;    ///< in the candidate: 0 to 7
    V source;   ///< of the candidate: 0 for the last frame, 1 for west, 2 for north

    HWY_INLINE void predict(const At& at, const Weights& weights, const Quantiser& quantiser, V recent_value)
    {
        info = at(Past::info);
        validity = ShiftLeft<2>(at(Now::validity, -1, 0)) + And(ShiftRight<4>(info), all(2));
        find_base(at, recent_value, *this);
        find_scale(at);
        find_group(at, quantiser);
        find_centre(at, weights);
        find_candidate(at);
    }

    /// Calls visit(tap, difference in 1/64) for each tap.
    template <class Visit>
    HWY_INLINE void for_each_tap(const At& at, const Visit& visit) const
    {
        const auto spatial = [&](int dx, int dy) HWY_ATTR { return within_reach(at(Now::value, dx, dy), base, reach); };
        visit(0, within_reach(west, base, reach));
        visit(1, within_reach(north, base, reach));
        visit(2, within_reach(north_west, base, reach));
        visit(3, within_reach(north_east, base, reach));
        visit(4, mean_);
        visit(5, at(Now::innovation, -1, 0));
        visit(6, at(Now::innovation, 0, -1));
        visit(7, spatial(-2, 0));
        visit(8, spatial(0, -2));
        visit(9, spatial(1, -2));
        if constexpr (effort == Effort::slow) {
            const auto ahead = [&](int dx, int dy) HWY_ATTR {
                const V difference = at(Past::last, dx, dy) - base;
                return IfThenElse(Abs(difference) < reach,
                                  SaturatedAdd(ShiftLeft<6>(difference), at(Past::mean, dx, dy)), mean_);
            };
            visit(10, at(Now::innovation, 1, -1));
            visit(11, at(Now::innovation, -1, -1));
            visit(12, at(Past::mean));
            visit(13, spatial(-2, -1));
            visit(14, spatial(-1, -2));
            visit(15, spatial(2, -2));
            visit(16, ahead(1, 0));
            visit(17, ahead(0, 1));
            visit(18, spatial(-3, 0));
            visit(19, spatial(0, -3));
            visit(20, spatial(-2, -2));
            visit(21, spatial(-3, -1));
            visit(22, spatial(3, -2));
            visit(23, spatial(1, -3));
            visit(24, spatial(-1, -3));
            visit(25, spatial(2, -3));
            visit(26, at(Now::innovation, -2, 0));
            visit(27, at(Now::innovation, 0, -2));
            visit(28, ahead(1, 1));
            visit(29, ahead(-1, 1));
            visit(30, at(Now::miss, -1, 0));
            visit(31, at(Now::miss, 0, -1));
        }
    }

    /// For the CountModel.
    [[nodiscard]] HWY_INLINE V context(const At& at, const Quantiser& quantiser) const
    {
        static constexpr Table8 places{{3, 3, 2, 0, 1, 3, 3, 3}};
        const V place =
            Max(Selector(Ruler(*this, quantiser)(candidate, 3))(places.data()), value_if(candidate != centre, 1));
        const V family = ShiftLeft<3>(Min(ShiftRight<1>(level), all(15))) + ShiftLeft<1>(place) + ShiftRight<2>(trust);
        const V leaning = IfThenElseZero(level < all(18), times_q15(fraction, all(9000)));
        const V detail = IfThenElse(group > all(5), all(12), ShiftLeft<2>(leaning)) + And(trust, all(3));
        const V around = validity_around(at, *this);
        const V further = And(ShiftRight<6>(info), all(1)) + ShiftLeft<1>(And(at(Now::validity, 0, -2), all(1))) +
                          And(ShiftRight<3>(at(Past::info, 1, 0)), all(4)) + value_if(scale > all(200), 8);
        const M amid = is_amid_valid(around);
        return ShiftLeft<CountModel::detail_bits>(
                   IfThenElse(amid, family, around + all(CountModel::family_count / 2))) +
               IfThenElse(amid, detail, further);
    }

    /// Records the pixels in the band and, unless this is a rehearsal, in the history.
    template <bool keeps_history>
    HWY_INLINE void record(const At& at, const Quantiser& quantiser, const Outcome& outcome) const
    {
        const M valid = outcome.valid;
        const V value = outcome.value;
        const V offset = clamp(value - base, -max_difference, max_difference);
        const V miss = ShiftLeft<4>(offset) - fine;
        // One outlier, such as the first pixel across an edge, says little about the noise.
        const V cap = Min(SaturatedAdd(scale, all(64)), all(max_error));
        const V error = IfThenElse(valid, Min(quantiser.divide(Abs(miss)), cap), area_);
        at.set(Now::value, IfThenElseZero(valid, value));
        at.set(Now::error, error);
        at.set(Now::validity, validity - minus_one_if(valid));
        at.set(Now::area, area_ + times_q15(error - area_, all(6000)));
        if constexpr (effort == Effort::slow)
            at.set(Now::miss, IfThenElseZero(And(valid, Abs(offset) < reach), ShiftLeft<2>(clamp(miss, -8191, 8191))));

        const V change = value - last;
        const M continues = And(valid, magnitude(change) < reach);
        const V innovation = IfThenElseZero(continues, SaturatedSub(ShiftLeft<6>(change), at(Past::mean)));
        const V in_time = IfThenElse(continues, magnitude(innovation), all(INT16_MAX));
        const V vote = IfThenElseZero(valid, clamp(ShiftLeft<6>(Abs(offset)) - in_time, -200, 200));
        const M repeated = is_zero(change);
        at.set(Now::innovation, innovation);
        at.set(Now::advantage, advantage_ + vote - ShiftRight<3>(advantage_));
        at.set(Now::repeats, IfThenElse(valid, ShiftRight<1>(repeats_) + value_if(repeated, 4096), repeats_));

        if constexpr (keeps_history) {
            static constexpr Table8 keep{{0, -16384, -21845, -27000}};
            const M settles = ShiftRight<2>(quantiser.divide(in_time)) < cap;
            const V age = IfThenElseZero(settles, Min(And(info, all(info_age)) + all(1), all(info_age)));
            const V next_info = And(ShiftLeft<4>(Min(error + past_error_, all(2047))), all(-(1 << info_bits))) +
                                all(info_valid) + age + value_if(repeated, info_repeated) +
                                value_if(value == west, info_like_west) + value_if(value == north, info_like_north);
            at.set(Past::mean, IfThenElseZero(valid, times_q15(innovation, Selector(age)(keep.data()))));
            at.set(Past::last, IfThenElse(valid, value, last));
            at.set(Past::info,
                   IfThenElse(valid, next_info, And(info, all(~(info_valid | info_valid_earlier | info_age)))) +
                       ShiftLeft<1>(And(info, all(info_valid))));
        }
    }

private:
    HWY_INLINE void find_scale(const At& at)
    {
        area_ = ShiftRight<1>(at(Now::area, -1, 0) + at(Now::area, 1, -1));
        past_error_ = IfThenElse(is_zero(last), area_, past_error(info));
        const V near = at(Now::error, -1, 0) + at(Now::error, 0, -1);
        const V diagonal = at(Now::error, -1, -1) + at(Now::error, 1, -1);
        set_scale(near + ShiftRight<1>(diagonal) + ShiftLeft<2>(area_) + past_error_, *this);
    }

    HWY_INLINE void find_group(const At& at, const Quantiser& quantiser)
    {
        // The reach comes from older steps only, to keep it off the critical path.
        const V across = magnitude(north - north_west);
        reach = times(Min(at(Now::area, 0, -1), all(500)) + all(16), Min(quantiser.sizes, all(32)));
        if constexpr (effort == Effort::slow) {
            // A steep, smooth slope is not an edge.
            const V slope =
                Max(Min(across, magnitude(north_west - at(Now::value, -2, -1))),
                    Min(magnitude(north - at(Now::value, 0, -2)), magnitude(north_west - at(Now::value, -1, -2))));
            reach = reach + IfThenElseZero(slope < all(max_difference), ShiftLeft<2>(slope));
        }
        reach = Min(reach, all(max_difference));

        advantage_ = ShiftRight<1>(at(Now::advantage, -1, 0) + at(Now::advantage, 1, -1));
        const V to_last = last - base;
        const M has_past = magnitude(to_last) < reach;
        mean_ = IfThenElseZero(has_past, SaturatedAdd(ShiftLeft<6>(to_last), at(Past::mean)));

        // A hole is far from every index, so it counts as an edge.
        const M rough =
            Or(is_zero(north), Max(Max(across, magnitude(west - north_west)), magnitude(north_east - north)) > reach);
        const V temporal = all(0) - minus_one_if(advantage_ > all(-80)) - minus_one_if(advantage_ > all(30)) -
                           minus_one_if(advantage_ > all(200));
        const V spatial = all(4) - minus_one_if(area_ > all(8));
        group = IfThenElse(rough, all(6) - minus_one_if(has_past), IfThenElse(has_past, temporal, spatial));
    }

    HWY_INLINE void find_centre(const At& at, const Weights& weights)
    {
        const Selector weight(group);
        std::array sums{all(0), all(0), all(0), all(0)};
        for_each_tap(at, [&](int tap, V difference) HWY_ATTR {
            sums[tap % 4] = sums[tap % 4] + times_q15(difference, weight(weights.tap(tap)));
        });
        fine = clamp((sums[0] + sums[1]) + (sums[2] + sums[3]), -16 * max_difference, 16 * max_difference);
        const V rest = ShiftRight<12>(ShiftLeft<12>(fine));
        centre = base + ShiftRight<4>(fine + all(8));
        flip = ShiftRight<15>(rest);
        fraction = Abs(rest);
    }

    /// Sensors that hold their last value, and resampling that doubles rows or columns, make exact repeats.
    HWY_INLINE void find_candidate(const At& at)
    {
        const auto same = [&](V a, V b, int points) HWY_ATTR { return value_if(a == b, points); };
        repeats_ = ShiftRight<1>(at(Now::repeats, -1, 0) + at(Now::repeats, 0, -1));
        const V doubt = Min(ShiftRight<7>(advantage_ + all(200)), all(0));
        const V for_last = IfThenZeroElse(is_zero(last), times_q15(repeats_, all(26)) + doubt +
                                                             ShiftRight<2>(And(info, all(info_repeated))) + all(1));
        const V for_west =
            IfThenZeroElse(is_zero(west), same(north, north_west, 2) + ShiftRight<2>(And(info, all(info_like_west))) +
                                              same(at(Now::value, 0, -2), at(Now::value, -1, -2), 2));
        const V for_north =
            IfThenZeroElse(is_zero(north), same(west, north_west, 2) + ShiftRight<3>(And(info, all(info_like_north))) +
                                               same(at(Now::value, -2, 0), at(Now::value, -2, -1), 2));
        const M north_wins = for_north > for_west;
        const V for_space = Max(for_west, for_north);
        const M space_wins = for_space > for_last;
        trust = Min(Max(for_space, for_last), all(7));
        source = IfThenElseZero(space_wins, all(1) - minus_one_if(north_wins));
        candidate = IfThenElse(space_wins, IfThenElse(north_wins, north, west), last);
        candidate_first = Or(candidate == centre, trust > all(3));
    }

    V mean_; ///< the running mean, from the base, in 1/64; 0 if it is on another surface
    V area_, past_error_, advantage_, repeats_;
};

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
