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
        store(ShiftLeft<2>(p.context(at, quantiser)), quarters_, lane);
    }

    HWY_INLINE ChanceRows chances(unsigned /*rows*/)
    {
        keep_in_memory(quarters_);
        return {model_.edges(), quarters_};
    }

    HWY_INLINE void learn(unsigned rows, const Lanes& tokens)
    {
        for (rows &= model_.rows_to_count(); rows != 0; rows &= rows - 1) {
            const int row = std::countr_zero(rows);
            model_.count(quarters_[row] >> 2, tokens[row]);
        }
    }

private:
    CountModel& model_;
    Lanes quarters_;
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

    HWY_INLINE ChanceRows chances(unsigned rows)
    {
        static constexpr Lanes in_order{{0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 40, 44, 48, 52, 56, 60}};
        find_chances(rows);
        return {edges_.data(), in_order};
    }

    HWY_INLINE void learn(unsigned rows, const Lanes& tokens)
    {
        const int rate = 60 + 200 * 20000 / (int64_t)(20000 + model_.tokens_seen);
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

    HWY_INLINE void find_chances(unsigned rows)
    {
        for (; rows != 0; rows &= rows - 1) {
            const int row = std::countr_zero(rows);
            Lanes& chances = chances_[row];
            for (int lane = 0; lane < token_count; lane += vector_lanes) {
                V sum = load(logits(0, row), lane);
                for (int input = 1; input < MixModel::inputs; ++input)
                    sum = SaturatedAdd(sum, load(logits(input, row), lane));
                store(sum, chances, lane);
            }
            int16_t largest = INT16_MIN;
            for (const int16_t logit : chances)
                largest = std::max(largest, logit);
            for (int lane = 0; lane < token_count; lane += vector_lanes)
                store(decay(SaturatedSub(all(largest), load(chances, lane))), chances, lane);
            uint32_t total = 0;
            for (const int16_t chance : chances)
                total += chance;
            const int factor = static_cast<int>(((chance_total - token_count) << 16) / total);
            for (int lane = 0; lane < token_count; lane += vector_lanes)
                store(times_high_unsigned(load(chances, lane), all(factor)), chances, lane);
            int edge = -1;
            for (int token = 0; token < token_count; ++token) {
                edges_[row][token] = static_cast<int16_t>(edge);
                edge += chances[token] + 1;
            }
        }
    }

    MixModel& model_;
    std::array<Lanes, MixModel::inputs> rows_;
    std::array<Lanes, band_rows> chances_;
    std::array<TokenEdges, band_rows + 1> edges_;
};

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
