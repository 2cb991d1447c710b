// The contexts of the slow preset.
#if defined(DM_PROXYDEPTH_MIX_CONTEXTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_MIX_CONTEXTS_INL_H
#undef DM_PROXYDEPTH_MIX_CONTEXTS_INL_H
#else
#define DM_PROXYDEPTH_MIX_CONTEXTS_INL_H
#endif

#include "avcodec/proxydepth/predictive/predictor-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

/// Calls visit(input, row) for each input of the MixModel. Rows are below MixModel::rows_per_input.
template <class Visit>
HWY_INLINE void for_each_mix_context(const Cursor<Effort::slow>& at, const Predictor<Effort::slow>& p,
                                     const Quantiser& quantiser, Visit&& visit)
{
    const Ruler measure(p, quantiser);
    const auto place = [&](V sample, int limit)
                           HWY_ATTR { return IfThenElse(is_zero(sample), all(2 * limit + 1), measure(sample, limit)); };
    const auto spatial = [&](int dx, int dy, int limit) HWY_ATTR { return place(at(Now::value, dx, dy), limit); };
    const auto equal = [&](V a, V b) HWY_ATTR { return value_if(a == b, 1); };
    const V level = Min(p.level, all(31));
    const V octave = Min(ShiftRight<2>(p.level), all(7));
    const V coarse = rank_among<7, 14, 21>(p.level);
    const V candidate = IfThenElse(p.candidate == p.centre, all(7), measure(p.candidate, 3));
    const V chosen = join(candidate, 3, p.source); // 24
    const V west = place(p.west, 2);
    const V north = place(p.north, 2);
    const V last = place(p.last, 2);
    const V flags = And(ShiftRight<2>(p.info), all(7));
    const V other = find_other_side(p);
    const V edge = ShiftRight<2>(quarter_octaves(
        SaturatedAdd(ShiftLeft<3>(Min(quantiser.divide(magnitude(other - p.centre)), all(4095))), all(8))));
    const V doubling = join(join(equal(p.north, p.north_west), 2, equal(p.west, p.north_west)), 4,
                            join(equal(at(Now::value, 0, -2), at(Now::value, -1, -2)), 2,
                                 equal(at(Now::value, -2, 0), at(Now::value, -2, -1))));
    const V unchanged =
        join(join(rank_among<4096>(at(Now::repeats, -1, 0)), 2, rank_among<4096>(at(Now::repeats, 0, -1))), 4,
             join(rank_among<4096>(at(Now::repeats, 1, -1)), 2, rank_among<4096>(at(Now::repeats, -1, -1))));
    const auto lean = [&](V difference) HWY_ATTR { return measure(p.centre + times_q15(difference, all(1024)), 2); };

    const V around = validity_around(at, p);
    const auto was_valid = [&](int dx, int dy) HWY_ATTR { return And(ShiftRight<5>(at(Past::info, dx, dy)), all(1)); };
    const V holes_ahead = join(was_valid(1, 0), 2, was_valid(0, 1));
    const auto is_valid = [&](int dx, int dy) HWY_ATTR { return And(at(Now::validity, dx, dy), all(1)); };
    const V near_valid = join(join(is_valid(-1, 0), 2, is_valid(0, -1)), 4, join(is_valid(-1, -1), 2, is_valid(1, -1)));
    visit(0, join(join(around, 4, holes_ahead), 2, And(ShiftRight<6>(p.info), all(1))));
    visit(1, join(join(join(near_valid, 4, join(is_valid(-2, 0), 2, is_valid(0, -2))), 4,
                       join(is_valid(1, -2), 2, is_valid(2, -2))),
                  4, join(is_valid(-2, -1), 2, is_valid(-1, -2))));
    visit(2, join(level, 9, p.fraction));
    visit(3, join(join(chosen, 8, p.trust), 4, coarse));
    visit(4, join(join(join(west, 6, north), 6, place(p.north_west, 2)), 3, p.source));
    visit(5, join(join(join(last, 6, place(at(Past::last, 1, 0), 2)), 6, place(at(Past::last, 0, 1), 2)), 4, coarse));
    visit(6, join(join(p.group, 8, octave), 12, edge));
    visit(7, join(join(flags, 24, chosen), 4, And(p.info, all(info_age))));
    visit(8, join(join(unchanged, 8, place(p.last, 3)), 8, join(coarse, 2, value_if(is_zero(p.source), 1))));
    visit(9, join(join(join(spatial(-2, 0, 2), 6, west), 6, spatial(-2, -1, 2)), 4, coarse));
    visit(10, join(join(join(holes_ahead, 8, p.group), 4, coarse), 8, place(other, 3)));
    visit(11, join(join(join(lean(at(Now::miss, -1, 0)), 5, lean(at(Now::miss, 0, -1))), 5, lean(at(Now::miss, 1, -1))),
                   8, octave));
    visit(12, join(join(place(p.west, 7), 16, doubling), 4, coarse));
    visit(13, join(join(place(p.north, 7), 16, doubling), 4, coarse));
    visit(14, join(And(p.centre, all(511)), 2, And(p.flip, all(1))));
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
