// The fast preset's predictor. It keeps its neighbours in registers: loading a column one row off, just after storing
// it, would stall every step.
#if defined(DM_PROXYDEPTH_FAST_PREDICTOR_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_FAST_PREDICTOR_INL_H
#undef DM_PROXYDEPTH_FAST_PREDICTOR_INL_H
#else
#define DM_PROXYDEPTH_FAST_PREDICTOR_INL_H
#endif

#include "avcodec/proxydepth/predictive/fast/states-inl.h"
#include "avcodec/proxydepth/predictive/prediction-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

/// Each lane takes the one before it, and the first takes the last of `before`.
HWY_INLINE V moved_down(V rows, V before)
{
#if HWY_TARGET == HWY_SCALAR
    (void)rows;
    return before;
#elif HWY_MAX_BYTES > 16
    return hn::CombineShiftRightBytes<14>(D(), rows, hn::ConcatLowerUpper(D(), rows, before));
#else
    return hn::CombineShiftRightBytes<14>(D(), rows, before);
#endif
}

/// Twice the binary logarithm of an unsigned value, by its two leading bits. It is -254 for 0.
HWY_INLINE V half_octaves(V value)
{
#if HWY_TARGET == HWY_SCALAR
    return all((std::bit_cast<int32_t>(static_cast<float>(static_cast<uint16_t>(hn::GetLane(value)))) >> 22) - 254);
#else
    // The conversion is exact, and only a quick way to count digits.
    const hn::Repartition<uint32_t, D> d;
    const auto digits = [&](auto half) HWY_ATTR {
        return hn::BitCast(
            d, hn::ConvertTo(hn::RebindToFloat<decltype(d)>(), hn::BitCast(hn::RebindToSigned<decltype(d)>(), half)));
    };
    const auto pairs = hn::BitCast(d, value);
    return hn::OddEven(hn::BitCast(D(), ShiftRight<6>(digits(ShiftRight<16>(pairs)))),
                       hn::BitCast(D(), ShiftRight<22>(digits(And(pairs, hn::Set(d, 0xffff)))))) -
           all(254);
#endif
}

/// One field of the pixels around those of a step.
struct Around {
    Parts west{}, north{}, north_west{}, north_east{};

    /// `above` is the pixel over the next step's first row, and one to the right.
    HWY_INLINE void advance(const Parts& done, V above)
    {
        north_west = north;
        north = north_east;
        west = done;
        for_each_part([&](int part, int /*lane*/)
                          HWY_ATTR { north_east[part] = moved_down(done[part], part == 0 ? above : done[part - 1]); });
    }
};

/// A pixel's note is four times its activity plus these bits, so the sum of three notes adds up each of them.
enum NoteBit : int16_t { note_repeated = 1, note_hole = 1 << 12, note_appeared = INT16_MIN };
inline constexpr int activity_bits = 0xffc;

/// Blocks that are not coded leave no notes, so those from memory take their holes from the values.
HWY_INLINE V with_hole(V note, V value)
{
    return Or(note, value_if(is_zero(value), note_hole));
}

/// Half the activity that a token brings: about the logarithm of its residual, but finer where that is small.
HWY_INLINE V token_activity(V token)
{
    alignas(16) static constexpr std::array<uint8_t, 16> table{0,  100, 25, 25, 38, 46, 53, 60,
                                                               66, 72,  77, 82, 87, 92, 96, 100};
#if HWY_TARGET == HWY_SCALAR
    return all(table[std::min<int>(hn::GetLane(token), 15)]);
#else
    return hn::TableLookupBytes(hn::BitCast(D(), hn::LoadDup128(hn::Repartition<uint8_t, D>(), table.data())),
                                Min(token, all(15)));
#endif
}

class FastPrediction {
public:
    V last, base, reach, group, fine, centre, scale, level, repeats, context;

    HWY_INLINE void find_context(const Around& notes, int part, V last_index)
    {
        last = last_index;
        const V west = notes.west[part];
        const V north = notes.north[part];
        const V north_west = notes.north_west[part];
        const V north_east = notes.north_east[part];
        const V sum = west + north + north_east;
        usual_ = times_high_unsigned(And(sum, all(activity_bits)), all(65536 / 12));
        level = times_high_unsigned(And(sum, all(activity_bits)), all(65536 / 124));
        repeats = And(sum, all(3));

        const auto hole = [](V note, int bit) HWY_ATTR { return value_if(hn::TestBit(note, all(note_hole)), bit); };
        // In a key frame all were holes before, which says nothing.
        const V older = hole(north, 2) + hole(north_west, 4) + value_if(is_zero(last), 16);
        const V holes = older + hole(west, 1) + hole(north_east, 8);
        context = IfThenElse(holes == And(ShiftRight<11>(west), And(older, all(16))),
                             ShiftLeft<2>(level) + (repeats + all(32)), holes);
    }

    HWY_INLINE void predict(const Around& values, const Around& notes, int part, V recent_value, const Weights& weights,
                            const Quantiser& quantiser)
    {
        // From notes two steps old, so that this step need not wait for the last one's tokens.
        static constexpr Table8 reaches{{20, 28, 40, 56, 90, 160, 300, 511}};
        static constexpr Table8 scales{{16, 64, 128, 256, 512, 1024, 2048, 4096}};
        group = Min(
            ShiftRight<7>(And(notes.north[part], all(activity_bits)) + And(notes.north_west[part], all(activity_bits))),
            all(7));
        const Selector by_group(group);
        scale = by_group(scales.data());
        reach = Min(times(by_group(reaches.data()), Min(quantiser.sizes, all(32))), all(max_difference));

        samples_ = {values.west[part], values.north[part], values.north_west[part], values.north_east[part], last};
        base = median_base(samples_[0], samples_[1], samples_[2], samples_[3], or_else(last, recent_value));
        std::array<V, tap_count(Effort::fast)> terms;
        for_each_tap([&](int tap, V difference)
                         HWY_ATTR { terms[tap] = times_q15(difference, by_group(weights.tap(tap))); });
        fine = (terms[0] + terms[1]) + (terms[2] + terms[3]) + (terms[4] + all(8));
        centre = base + ShiftRight<4>(fine);
    }

    /// Calls visit(tap, difference in 1/64) for each tap.
    template <class Visit>
    HWY_INLINE void for_each_tap(const Visit& visit) const
    {
        for (int tap = 0; tap < tap_count(Effort::fast); ++tap)
            visit(tap, within_reach(samples_[tap], base, reach));
    }

    /// A residual's activity is the mean of its token's and its neighbours'. Other pixels pass the neighbours' on.
    [[nodiscard]] HWY_INLINE V note(V token) const
    {
        const V appeared = value_if(is_zero(last), note_appeared);
        const V measured = ShiftLeft<2>(token_activity(token) + ShiftRight<1>(usual_)) + appeared;
        const V passed_on =
            ShiftLeft<2>(usual_) + IfThenElse(token == all(fast::hole_token), all(note_hole), all(note_repeated));
        return IfThenElse(token < all(fast::hole_token), measured, passed_on);
    }

private:
    std::array<V, tap_count(Effort::fast)> samples_;
    V usual_;
};

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
