#include "avcodec/proxydepth/predictive/fast/band_coder.h"

#include <hwy/cache_control.h>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "avcodec/proxydepth/predictive/fast/band_coder.cpp"
#include <hwy/foreach_target.h>

#include "avcodec/proxydepth/predictive/fast/predictor-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

/// What a vector of pixels turns out to be.
struct FastOutcome {
    V token, value;
};

/// One step of a coded block.
struct FastStep {
    int index;
    std::array<FastPrediction, parts_per_step> predictions;
    Parts contexts;
    std::array<FastOutcome, parts_per_step> outcomes;
};

/// Also gives the number. Without loss the value is known at once, and the next step need not wait for this one.
template <bool is_lossless>
HWY_INLINE FastOutcome choose_outcome(const FastPrediction& p, const Quantiser& quantiser, V low, V high, V& number)
{
    const V residual = is_lossless ? low - p.centre : residual_between(p.centre, low, high, quantiser);
    const M may_repeat = is_lossless ? low == p.last : is_zero(Or(excess(low, p.last), excess(p.last, high)));
    const M repeats = And(may_repeat, Or(p.level + times(p.repeats, all(3)) > all(7), magnitude(residual) > all(3)));
    number = hn::Xor(ShiftLeft<1>(residual), ShiftRight<15>(residual)) + all(1);
    const V token = IfThenElse(Or(repeats, is_zero(low)), all(fast::repeat_token) + minus_one_if(is_zero(low)),
                               Abs(Max(half_octaves(number), all(-1))));
    if constexpr (is_lossless)
        return {token, low};
    return {token,
            IfThenZeroElse(is_zero(low), IfThenElse(repeats, p.last, p.centre + times(residual, quantiser.sizes)))};
}

template <bool is_lossless>
struct FastEncoding {
    static constexpr bool is_rehearsal = false;
    BandTargets targets;
    fast::SymbolCounts& counts;
    fast::SymbolStep* next;
    const fast::SymbolStep* uncounted = next;

    /// Two steps behind, on the scalar units, while the vector units are busy.
    HWY_INLINE void start(const FastStep& /*step*/)
    {
        if (next - uncounted > 1)
            counts.add(*uncounted++);
    }
    HWY_INLINE void code(FastStep& step, const Quantiser& quantiser)
    {
        for_each_part([&](int part, int lane) HWY_ATTR {
            V number;
            step.outcomes[part] =
                choose_outcome<is_lossless>(step.predictions[part], quantiser, load(targets.low[step.index], lane),
                                            load(targets.high[step.index], lane), number);
            store(join(step.contexts[part], fast::tokens, step.outcomes[part].token), next->symbols, lane);
            store(number, next->numbers, lane);
        });
        ++next;
    }
};

struct FastDecoding {
    static constexpr bool is_rehearsal = false;
    const Entry* entries;
    StateReader states;

    HWY_INLINE void start(const FastStep& step) { states.look_up(entries, step.contexts); }
    HWY_INLINE void code(FastStep& step, const Quantiser& quantiser)
    {
        const ReadSymbols read = states.read();
        for_each_part([&](int part, int /*lane*/) HWY_ATTR {
            const FastPrediction& p = step.predictions[part];
            const V token = read.tokens[part];
            const V folded = read.numbers[part] - all(1);
            const V residual = hn::Xor(hn::BitCast(D(), ShiftRight<1>(hn::BitCast(DU(), folded))),
                                       ShiftRight<15>(ShiftLeft<15>(folded)));
            step.outcomes[part] = {token, IfThenElse(token < all(fast::hole_token),
                                                     p.centre + times(residual, quantiser.sizes),
                                                     IfThenElseZero(token == all(fast::repeat_token), p.last))};
        });
    }
};

struct FastRehearsal {
    static constexpr bool is_rehearsal = true;
    BandTargets targets;
    int stride;
    std::vector<TrainingStep>& samples;

    void start(const FastStep& /*step*/) {}
    HWY_INLINE void code(FastStep& step, const Quantiser& quantiser)
    {
        TrainingStep* sample = step.index % stride == 0 ? &samples.emplace_back() : nullptr;
        for_each_part([&](int part, int lane) HWY_ATTR {
            const FastPrediction& p = step.predictions[part];
            const V low = load(targets.low[step.index], lane);
            const V high = load(targets.high[step.index], lane);
            V number;
            step.outcomes[part] = choose_outcome<false>(p, quantiser, low, high, number);
            if (!sample)
                return;
            p.for_each_tap([&](int tap, V difference) HWY_ATTR { store(difference, sample->taps[tap], lane); });
            // An exact repeat amid noise would only mislead the predictor.
            const M misleads = And(step.outcomes[part].token == all(fast::repeat_token), p.level > all(9));
            describe_target(p, quantiser, low, high, Not(Or(misleads, is_zero(low))), *sample, lane);
        });
    }
};

template <class Role>
HWY_INLINE void code_fast_block(TileState& tile, int band, int block, const Lanes& row_widths, Role& role)
{
    const Quantiser quantiser(tile.blocks[block].quantiser);
    const int first = block * block_steps;
    int16_t* const history = tile.history.column(band, first);
    int16_t* const record = tile.record.column(0, first);
    // The band below the last holds zeros, and stands in for the one above the first.
    const int16_t* const history_above = tile.history.column(band > 0 ? band - 1 : tile.grid.bands(), first + band_lag);
    const int16_t* const record_above = tile.record.column(0, first + band_lag);
    Around values;
    Around notes;
    Parts new_values;
    Parts new_notes;
    const auto advance = [&](int at) HWY_ATTR {
        const V above = all(history_above[at + band_rows - 1]);
        values.advance(new_values, above);
        notes.advance(new_notes, with_hole(all(record_above[at + band_rows - 1]), above));
    };
    for (int at = -3 * column_height; at < 0; at += column_height) {
        for_each_part([&](int part, int lane) HWY_ATTR {
            new_values[part] = load(history + at + lane);
            new_notes[part] = with_hole(load(record + at + lane), new_values[part]);
        });
        advance(at);
    }
    Parts recent;
    for_each_part([&](int part, int lane) HWY_ATTR { recent[part] = load(tile.recent_value, lane); });

    for (int offset = 0; offset < block_steps; ++offset) {
        const int at = offset * column_height;
        FastStep step;
        step.index = first + offset;
        for_each_part([&](int part, int lane) HWY_ATTR {
            FastPrediction& p = step.predictions[part];
            p.find_context(notes, part, load(history + at + lane));
            const V x = all(step.index) - load(row_lags, lane);
            step.contexts[part] = IfThenZeroElse(is_zero(excess(load(row_widths, lane), x)), p.context);
        });
        // The decoder's lookups take long, so they start before the prediction.
        role.start(step);
        for_each_part([&](int part, int /*lane*/) HWY_ATTR {
            step.predictions[part].predict(values, notes, part, recent[part], tile.weights, quantiser);
        });
        role.code(step, quantiser);
        for_each_part([&](int part, int lane) HWY_ATTR {
            new_values[part] = step.outcomes[part].value;
            new_notes[part] = step.predictions[part].note(step.outcomes[part].token);
            recent[part] = or_else(new_values[part], recent[part]);
            store(new_notes[part], record + at + lane);
            if constexpr (!Role::is_rehearsal)
                store(new_values[part], history + at + lane);
        });
        advance(at);
    }
    for_each_part([&](int part, int lane) HWY_ATTR { store(recent[part], tile.recent_value, lane); });
}

template <class Role>
HWY_INLINE void code_fast_band(TileState& tile, int band, Role& role)
{
    Lanes row_widths{};
    std::fill_n(row_widths.begin(), tile.grid.rows(band), static_cast<int16_t>(tile.grid.size.width));
    for (int block = 0; block < tile.grid.blocks(); ++block) {
        const bool is_coded = tile.blocks[block].mode == BlockMode::coded;
        const bool was_clear = std::exchange(tile.record_is_clear[block], !is_coded);
        if (is_coded)
            code_fast_block(tile, band, block, row_widths, role);
        else if (!was_clear)
            tile.record.clear(0, block * block_steps, block_steps);
    }
}

HWY_FLATTEN fast::SymbolStep* encode_fast(TileState& tile, int band, const BandTargets& targets,
                                          fast::SymbolStep* steps, fast::SymbolCounts& counts)
{
    const auto run = [&](auto role) HWY_ATTR {
        code_fast_band(tile, band, role);
        while (role.uncounted != role.next)
            counts.add(*role.uncounted++);
        return role.next;
    };
    return targets.low == targets.high ? run(FastEncoding<true>{targets, counts, steps})
                                       : run(FastEncoding<false>{targets, counts, steps});
}

HWY_FLATTEN void decode_fast(TileState& tile, int band, const Entry* entries, RansReader& stream)
{
    FastDecoding role{entries, StateReader(stream)};
    code_fast_band(tile, band, role);
    role.states.store_to(stream);
}

HWY_FLATTEN void rehearse_fast(TileState& tile, int band, const BandTargets& targets, int stride,
                               std::vector<TrainingStep>& steps)
{
    FastRehearsal role{targets, stride, steps};
    code_fast_band(tile, band, role);
}

HWY_FLATTEN void write_fast(std::span<const fast::SymbolStep> steps, const Entry* entries, Bytes& out)
{
    constexpr size_t batch = 256;
    std::array<uint16_t, (2 * batch + 1) * band_rows> words; // NOLINT: written before it is read
    ByteWriter writer(out);
    StateWriter states;
    for (size_t left = steps.size(); left > 0;) {
        uint16_t* end = words.data();
        for (const size_t first = left - std::min(left, batch); left > first;) {
            hwy::Prefetch(&steps[left - std::min<size_t>(left, 24)]);
            states.write(entries, steps[--left], end);
        }
        writer.bytes({reinterpret_cast<const uint8_t*>(words.data()), reinterpret_cast<const uint8_t*>(end)});
    }
    if (!steps.empty())
        writer.fixed(states.states());
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::proxydepth {

HWY_EXPORT(encode_fast);
HWY_EXPORT(decode_fast);
HWY_EXPORT(rehearse_fast);
HWY_EXPORT(write_fast);

fast::SymbolStep* fast::encode_band(TileState& tile, int band, const BandTargets& targets, SymbolStep* steps,
                                    SymbolCounts& counts)
{
    return HWY_DYNAMIC_DISPATCH(encode_fast)(tile, band, targets, steps, counts);
}

void fast::write_steps(std::span<const SymbolStep> steps, const Entry* entries, Bytes& out)
{
    HWY_DYNAMIC_DISPATCH(write_fast)(steps, entries, out);
}

void fast::decode_band(TileState& tile, int band, const Entry* entries, RansReader& stream)
{
    HWY_DYNAMIC_DISPATCH(decode_fast)(tile, band, entries, stream);
}

void fast::rehearse_band(TileState& tile, int band, const BandTargets& targets, int stride,
                         std::vector<TrainingStep>& steps)
{
    HWY_DYNAMIC_DISPATCH(rehearse_fast)(tile, band, targets, stride, steps);
}

} // namespace dm::proxydepth
#endif
