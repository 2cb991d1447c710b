#include "avcodec/proxydepth/predictive/band_coder.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "avcodec/proxydepth/predictive/band_coder.cpp"
#include <hwy/foreach_target.h>

#include "avcodec/proxydepth/predictive/predictor-inl.h"
#include "avcodec/proxydepth/predictive/residuals-inl.h"
#include "avcodec/proxydepth/predictive/token_models-inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

template <Effort effort>
using TokenModel = std::conditional_t<effort == Effort::slow, MixedTokens, CountedTokens>;

/// One step of a coded block.
template <Effort effort>
struct Step {
    int index;
    Inside inside;
    std::array<Predictor<effort>, parts_per_step> predictions;
    std::array<Outcome, parts_per_step> outcomes;
};

/// What follows the tokens of a step.
struct Extras {
    bool has_raw = false;
    unsigned escape_rows = 0;
};

template <Effort effort>
HWY_INLINE Extras find_extras(const Step<effort>& step, Symbols& symbols)
{
    Extras extras;
    for_each_part([&](int part, int lane) HWY_ATTR {
        const V token = load(symbols.tokens, lane);
        extras.has_raw |=
            !hn::AllFalse(D(), find_raw_ranges(step.predictions[part], step.inside.parts[part], lane, symbols));
        extras.escape_rows |= bits_of(token == all(token_escape)) << lane;
        store(step.predictions[part].level, symbols.level, lane);
    });
    extras.escape_rows &= step.inside.rows;
    return extras;
}

template <class Coder>
HWY_NOINLINE void code_escapes(Coder& coder, EscapeModel& model, unsigned rows, Symbols& symbols)
{
    for (; rows != 0; rows &= rows - 1) {
        const int row = std::countr_zero(rows);
        symbols.raw[row] = model.code(coder, symbols.raw[row], symbols.crosses[row], symbols.level[row]);
    }
}

template <Effort effort>
HWY_INLINE void choose_step(Step<effort>& step, const Quantiser& quantiser, const BandTargets& targets,
                            Symbols& symbols)
{
    for_each_part([&](int part, int lane) HWY_ATTR {
        step.outcomes[part] = choose_symbols(step.predictions[part], quantiser, load(targets.low[step.index], lane),
                                             load(targets.high[step.index], lane), lane, symbols);
    });
}

template <Effort effort>
struct Encoding {
    static constexpr bool is_rehearsal = false;
    TokenModel<effort> model;
    EscapeModel& escapes;
    BandTargets targets;
    BandWriter writer;
    Symbols symbols{};

    HWY_INLINE void code(Step<effort>& step, const Cursor<effort>& /*at*/, const Quantiser& quantiser)
    {
        choose_step(step, quantiser, targets, symbols);
        const Extras extras = find_extras(step, symbols);
        keep_in_memory(symbols.tokens);
        write_tokens(writer.shares, model.chances(), step.inside, symbols.tokens);
        if (extras.has_raw)
            write_raw(writer.shares, symbols.raw, symbols.raw_width);
        if (extras.escape_rows != 0)
            code_escapes(writer.side, escapes, extras.escape_rows, symbols);
    }
};

template <Effort effort>
struct Decoding {
    static constexpr bool is_rehearsal = false;
    TokenModel<effort> model;
    EscapeModel& escapes;
    BandReader reader;
    Symbols symbols{};

    HWY_INLINE void code(Step<effort>& step, const Cursor<effort>& /*at*/, const Quantiser& quantiser)
    {
        read_tokens(reader.tokens, model.chances(), step.inside, symbols.tokens);
        const Extras extras = find_extras(step, symbols);
        if (extras.has_raw)
            read_raw(reader.tokens, symbols.raw_range, symbols.raw_width, symbols.raw);
        else
            for_each_part([&](int /*part*/, int lane) HWY_ATTR { store(all(0), symbols.raw, lane); });
        if (extras.escape_rows != 0)
            code_escapes(reader.side, escapes, extras.escape_rows, symbols);
        for_each_part([&](int part, int lane) HWY_ATTR {
            step.outcomes[part] = outcome_of_symbols(step.predictions[part], quantiser, symbols,
                                                     extras.escape_rows != 0, step.inside.parts[part], lane);
        });
    }
};

template <Effort effort>
struct Rehearsal {
    static constexpr bool is_rehearsal = true;
    BandTargets targets;
    int stride;
    std::vector<TrainingStep>& samples;
    Symbols symbols{};

    HWY_INLINE void code(Step<effort>& step, const Cursor<effort>& at, const Quantiser& quantiser)
    {
        choose_step(step, quantiser, targets, symbols);
        if (step.index % stride != 0)
            return;
        TrainingStep& sample = samples.emplace_back();
        for_each_part([&](int part, int lane) HWY_ATTR {
            const auto& p = step.predictions[part];
            p.for_each_tap(at.moved(0, lane),
                           [&](int tap, V difference) HWY_ATTR { store(difference, sample.taps[tap], lane); });
            // An exact repeat amid noise is the candidate's to catch, and would only mislead the predictor.
            const M repeats =
                And(step.outcomes[part].token == all(token_candidate), And(p.candidate_first, p.level > all(22)));
            describe_target(p, quantiser, load(targets.low[step.index], lane), load(targets.high[step.index], lane),
                            AndNot(repeats, step.outcomes[part].valid), sample, lane);
        });
    }
};

/// Brings the last rows of the band above over these steps. They are still in the record, band_lag steps on.
template <Effort effort>
HWY_INLINE void fetch_rows_above(const BandStore& record, int first_step, int end_step)
{
    constexpr int fields = now_fields(effort);
    // Four rows, as that is one move: the fourth lands in the unused last place of the column before.
    int16_t* column = record.column(0, first_step) - 4;
#pragma GCC unroll 4
    for (int index = 0; index < (end_step - first_step) * fields; ++index, column += column_height)
        std::memcpy(column, column + band_lag * fields * column_height + band_rows, 4 * sizeof(int16_t));
}

/// Brings the history's first row of the band below, which is still the last frame's, under a block.
void fetch_row_below(const BandStore& history, int band, int first_step)
{
    for (int step = std::max(first_step + 1, band_lag); step < first_step + block_steps + 3; ++step)
        for (const int field : {0, column_height, 2 * column_height})
            history.column(band, step)[field + band_rows] = history.column(band + 1, step - band_lag)[field];
}

template <Effort effort>
HWY_INLINE void record_repeated_block(const Cursor<effort>& start)
{
    for (int step = 0; step < block_steps; ++step)
        for_each_part([&](int /*part*/, int lane) HWY_ATTR {
            const Cursor<effort> at = start.moved(step, lane);
            const V value = IfThenElseZero(hn::TestBit(at(Past::info), all(info_valid)), at(Past::last));
            at.set(Now::value, value);
            at.set(Now::error, all(0));
            at.set(Now::validity, ShiftLeft<2>(at(Now::validity, -1, 0)) + IfThenZeroElse(is_zero(value), all(3)));
            for (int field = static_cast<int>(Now::area); field < now_fields(effort); ++field)
                at.set(static_cast<Now>(field), all(static_cast<Now>(field) == Now::repeats ? 8192 : 0));
        });
}

template <Effort effort, class Role>
HWY_INLINE void code_block(TileState& tile, const Cursor<effort>& start, const Lanes& row_widths, int index, Role& role)
{
    const Quantiser quantiser(tile.blocks[index].quantiser);
    for (int offset = 0; offset < block_steps; ++offset) {
        const Cursor<effort> at = start.moved(offset, 0);
        Step<effort> step;
        step.index = index * block_steps + offset;
        step.inside.rows = 0;
        for_each_part([&](int part, int lane) HWY_ATTR {
            const V x = all(step.index) - load(row_lags, lane);
            step.inside.parts[part] = Not(is_zero(excess(load(row_widths, lane), x)));
            step.inside.rows |= bits_of(step.inside.parts[part]) << lane;
            step.predictions[part].predict(at.moved(0, lane), tile.weights, quantiser, load(tile.recent_value, lane));
            if constexpr (!Role::is_rehearsal)
                role.model.prepare(at.moved(0, lane), step.predictions[part], quantiser, lane);
        });
        role.code(step, at, quantiser);
        for_each_part([&](int part, int lane) HWY_ATTR {
            const Outcome& outcome = step.outcomes[part];
            step.predictions[part].template record<!Role::is_rehearsal>(at.moved(0, lane), quantiser, outcome);
            store(IfThenElse(outcome.valid, outcome.value, load(tile.recent_value, lane)), tile.recent_value, lane);
        });
        if constexpr (!Role::is_rehearsal)
            role.model.learn(step.inside.rows, role.symbols.tokens);
    }
}

template <Effort effort, class Role>
HWY_FLATTEN void code_band(TileState& tile, int band, Role&& role)
{
    Lanes row_widths{};
    std::fill_n(row_widths.begin(), tile.grid.rows(band), static_cast<int16_t>(tile.grid.size.width));
    int fetched = 1 - BandStore::steps_before;
    for (int index = 0; index < tile.grid.blocks(); ++index) {
        const Block& block = tile.blocks[index];
        const int first_step = index * block_steps;
        const Cursor<effort> start(tile.record.column(0, first_step), tile.history.column(band, first_step));
        const bool was_clear = std::exchange(tile.record_is_clear[index], block.mode == BlockMode::empty);
        if (block.mode == BlockMode::coded) {
            fetch_rows_above<effort>(tile.record, std::max(fetched, first_step + 1 - BandStore::steps_before),
                                     first_step + block_steps);
            fetched = first_step + block_steps;
            if constexpr (effort == Effort::slow)
                fetch_row_below(tile.history, band, first_step);
            code_block(tile, start, row_widths, index, role);
        } else if (block.mode == BlockMode::repeat) {
            record_repeated_block(start);
        } else if (!was_clear) {
            tile.record.clear(0, first_step, block_steps);
        }
    }
}

template <class Action>
void with_effort(Effort effort, const Action& action)
{
    if (effort == Effort::medium)
        action(std::integral_constant<Effort, Effort::medium>{});
    else
        action(std::integral_constant<Effort, Effort::slow>{});
}

void encode(TileState& tile, int band, const BandTargets& targets, BandWriter& writer)
{
    with_effort(tile.effort, [&](auto effort) HWY_ATTR {
        code_band<effort>(tile, band, Encoding<effort>{TokenModel<effort>(tile), tile.escapes, targets, writer});
    });
}

void decode(TileState& tile, int band, BandReader& reader)
{
    with_effort(tile.effort, [&](auto effort) HWY_ATTR {
        code_band<effort>(tile, band, Decoding<effort>{TokenModel<effort>(tile), tile.escapes, reader});
    });
}

void rehearse(TileState& tile, int band, const BandTargets& targets, int stride, std::vector<TrainingStep>& steps)
{
    with_effort(tile.effort, [&](auto effort) HWY_ATTR {
        code_band<effort>(tile, band, Rehearsal<effort>{targets, stride, steps});
    });
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::proxydepth {

HWY_EXPORT(encode);
HWY_EXPORT(decode);
HWY_EXPORT(rehearse);

void encode_band(TileState& tile, int band, const BandTargets& targets, BandWriter& writer)
{
    HWY_DYNAMIC_DISPATCH(encode)(tile, band, targets, writer);
}

void decode_band(TileState& tile, int band, BandReader& reader)
{
    HWY_DYNAMIC_DISPATCH(decode)(tile, band, reader);
}

void rehearse_band(TileState& tile, int band, const BandTargets& targets, int stride, std::vector<TrainingStep>& steps)
{
    HWY_DYNAMIC_DISPATCH(rehearse)(tile, band, targets, stride, steps);
}

} // namespace dm::proxydepth
#endif
