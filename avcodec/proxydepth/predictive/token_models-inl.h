// The two sources of token chances. For each step: prepare() every part, take the chances(), and learn() the tokens.
#if defined(DM_PROXYDEPTH_TOKEN_MODELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_TOKEN_MODELS_INL_H
#undef DM_PROXYDEPTH_TOKEN_MODELS_INL_H
#else
#define DM_PROXYDEPTH_TOKEN_MODELS_INL_H
#endif

#include "avcodec/proxydepth/predictive/mix_contexts-inl.h"
#include "avcodec/proxydepth/predictive/rans-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

class CountedTokens {
public:
    explicit CountedTokens(TileState& tile) : model_(*tile.counts) {}

    template <class Predicted>
    HWY_INLINE void prepare(const typename Predicted::At& at, const Predicted& p, const Quantiser& quantiser, int lane)
    {
        store(ShiftLeft<4>(p.context(at, quantiser)), starts_, lane);
    }

    HWY_INLINE ChanceRows chances()
    {
        keep_in_memory(starts_);
        return {model_.edges(), starts_};
    }

    HWY_INLINE void learn(unsigned rows, const Lanes& tokens)
    {
        for (rows &= model_.rows_to_count(); rows != 0; rows &= rows - 1) {
            const int row = std::countr_zero(rows);
            model_.count(static_cast<uint16_t>(starts_[row]) / token_count, tokens[row]);
        }
    }

private:
    CountModel& model_;
    Lanes starts_;
};

class MixedTokens {
public:
    explicit MixedTokens(TileState& tile) : model_(*tile.mixer)
    {
        for (TokenEdges& edges : edges_)
            edges.fill(-1);
    }

    HWY_INLINE void prepare(const Cursor<Effort::slow>& at, const Predictor<Effort::slow>& p,
                            const Quantiser& quantiser, int lane)
    {
        for_each_mix_context(at, p, quantiser, [&](int input, V row) HWY_ATTR {
            store(row + all(input * MixModel::rows_per_input), rows_[input], lane);
        });
    }

    HWY_INLINE ChanceRows chances()
    {
        static constexpr Lanes in_order{{0, 16, 32, 48, 64, 80, 96, 112, 128, 144, 160, 176, 192, 208, 224, 240}};
        add_logits();
        normalise();
        find_edges();
        return {edges_.data(), in_order};
    }

    HWY_INLINE void learn(unsigned rows, const Lanes& tokens)
    {
        const int rate = 60 + static_cast<int>(4000000 / (20000 + model_.tokens_seen));
        for (; rows != 0; rows &= rows - 1) {
            const int row = std::countr_zero(rows);
            // Most steps are far below one unit, so they are rounded against a threshold that sweeps.
            const int dither = static_cast<int>(model_.tokens_seen++ * 157 & 255);
            for (int lane = 0; lane < token_count; lane += vector_lanes) {
                const V wanted = value_if(hn::Iota(D(), lane) == all(tokens[row]), chance_total - token_count);
                const V step =
                    ShiftRight<8>(times_q15(wanted - load(chances_[row], lane), all(rate * 64)) + all(dither));
                for (int input = 0; input < MixModel::inputs; ++input)
                    store(SaturatedAdd(load(logits(input, row), lane), step), logits(input, row), lane);
            }
        }
    }

private:
    [[nodiscard]] HWY_INLINE Lanes& logits(int input, int row) const
    {
        return model_.rows[static_cast<uint16_t>(rows_[input][row])];
    }

    /// 2 to the power of minus x / 1024, in 1/32768, for x from 0 up.
    static HWY_INLINE V decay(V x)
    {
        static constexpr Table8 halvings{{32767, 16384, 8192, 4096, 2048, 1024, 512, 256}};
        const V clipped = Min(x, all(16 * 1024 - 1));
        const V fraction = ShiftLeft<5>(And(clipped, all(1023)));
        const V mantissa = all(32767) + times_q15(fraction, times_q15(fraction, all(5600)) - all(21984));
        const V power = times_q15(mantissa, Selector(And(ShiftRight<10>(clipped), all(7)))(halvings.data()));
        return IfThenElse(clipped > all(8 * 1024 - 1), ShiftRight<8>(power), power);
    }

    /// Each row's logits, as how far they are below its largest.
    HWY_INLINE void add_logits()
    {
        for (int row = 0; row < band_rows; ++row) {
            std::array<V, parts_per_step> sums;
            V largest = all(INT16_MIN);
            for_each_part([&](int part, int lane) HWY_ATTR {
                sums[part] = load(logits(0, row), lane);
                for (int input = 1; input < MixModel::inputs; ++input)
                    sums[part] = SaturatedAdd(sums[part], load(logits(input, row), lane));
                largest = Max(largest, sums[part]);
            });
            largest = hn::MaxOfLanes(D(), largest);
            for_each_part([&](int part, int lane)
                              HWY_ATTR { store(SaturatedSub(largest, sums[part]), chances_[row], lane); });
        }
    }

    HWY_INLINE void normalise()
    {
        const hn::CappedTag<int32_t, token_count / 2> wide;
        const hn::Rebind<int16_t, decltype(wide)> narrow;
        std::array<uint32_t, band_rows> totals;
        for (int row = 0; row < band_rows; ++row) {
            for_each_part([&](int /*part*/, int lane)
                              HWY_ATTR { store(decay(load(chances_[row], lane)), chances_[row], lane); });
            auto total = hn::Zero(wide);
            for (size_t lane = 0; lane < token_count; lane += hn::Lanes(wide))
                total = total + hn::PromoteTo(wide, hn::Load(narrow, chances_[row].data() + lane));
            totals[row] = hn::GetLane(hn::SumOfLanes(wide, total));
        }
        for (int row = 0; row < band_rows; ++row) {
            const V factor = all(static_cast<int>(((chance_total - token_count) << 16) / totals[row]));
            for_each_part([&](int /*part*/, int lane) HWY_ATTR {
                store(times_high_unsigned(load(chances_[row], lane), factor), chances_[row], lane);
            });
        }
    }

    /// Running sums by doubling. Each round covers all rows, so its shifted loads find the last round's stores done.
    HWY_INLINE void find_edges()
    {
        const auto each = [](const auto& visit) HWY_ATTR {
            for (int row = 0; row < band_rows; ++row)
                for (int lane = token_count - vector_lanes; lane >= 0; lane -= vector_lanes)
                    visit(row, lane);
        };
        each([&](int row, int lane) HWY_ATTR { store(load(chances_[row], lane) + all(1), sums_[row][1], lane); });
        for (const int distance : {1, 2, 4, 8})
            each([&](int row, int lane) HWY_ATTR {
                int16_t* sums = reinterpret_cast<int16_t*>(sums_[row].data()) + token_count + lane;
                store(load(sums) + load(sums - distance), sums);
            });
        each([&](int row, int lane) HWY_ATTR {
            store(load(sums_[row][1], lane) - load(chances_[row], lane) - all(2), edges_[row], lane);
        });
    }

    MixModel& model_;
    std::array<Lanes, MixModel::inputs> rows_;
    std::array<Lanes, band_rows> chances_;
    std::array<std::array<Lanes, 2>, band_rows> sums_{}; ///< zeros, then the sums
    std::array<TokenEdges, band_rows + 1> edges_;
};

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
