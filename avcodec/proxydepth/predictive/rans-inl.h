// Reads and writes the symbols of one step.
#if defined(DM_PROXYDEPTH_RANS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_RANS_INL_H
#undef DM_PROXYDEPTH_RANS_INL_H
#else
#define DM_PROXYDEPTH_RANS_INL_H
#endif

#include "avcodec/proxydepth/predictive/lanes-inl.h"
#include "avcodec/proxydepth/predictive/rans.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

/// Where each row of a step finds its token chances.
struct ChanceRows {
    const TokenEdges* table;
    const Lanes& starts; ///< unsigned, in entries from the start of the table

    [[nodiscard]] HWY_INLINE const int16_t* edges(int row) const
    {
        return table->data() + static_cast<uint16_t>(starts[row]);
    }
};

/// One symbol for each row of a step, as its slots. A width of 0 means that the row has none.
struct StepShares {
    Lanes start;
    Lanes width;
};

/// Rows outside the tile get no share.
HWY_INLINE void to_shares(const EdgePairs& pairs, const Inside& inside, StepShares& shares)
{
    for_each_part([&](int part, int lane) HWY_ATTR {
        V before;
        V last;
        hn::LoadInterleaved2(D(), &pairs.edges[2 * lane], before, last);
        store(before + all(1), shares.start, lane);
        store(IfThenElseZero(inside.parts[part], And(last - before, all(chance_total - 1))), shares.width, lane);
    });
}

/// One more than the token whose slots hold `slot`.
HWY_INLINE size_t count_edges_below(const int16_t* edges, int16_t slot)
{
    size_t count = 0;
    for (int lane = 0; lane < token_count; lane += vector_lanes)
        count += hn::CountTrue(D(), hn::Load(D(), edges + lane) < all(slot));
    return count;
}

#if HWY_TARGET == HWY_SCALAR
/// The words, one for each lane of the mask, in order.
HWY_INLINE V spread_words(const uint16_t* words, unsigned /*lanes*/)
{
    return all(*words);
}
#else
alignas(16) inline constexpr auto spreading_shuffles = [] {
    std::array<std::array<int16_t, 8>, 256> shuffles{};
    for (unsigned lanes = 0; lanes < 256; ++lanes)
        for (unsigned lane = 0; lane < 8; ++lane)
            shuffles[lanes][lane] = static_cast<int16_t>(0x0100 + 0x0202 * std::popcount(lanes & ((1U << lane) - 1)));
    return shuffles;
}();

HWY_INLINE V spread_words(const uint16_t* words, unsigned lanes)
{
    const hn::Full128<int16_t> eight;
    const auto spread = [&](const uint16_t* from, unsigned mask) HWY_ATTR {
        return hn::TableLookupBytes(hn::LoadU(eight, reinterpret_cast<const int16_t*>(from)),
                                    hn::Load(eight, spreading_shuffles[mask].data()));
    };
#if HWY_MAX_BYTES > 16
    return hn::Combine(D(), spread(words + std::popcount(lanes & 255), lanes >> 8), spread(words, lanes & 255));
#else
    return spread(words, lanes);
#endif
}
#endif

/// Takes one symbol off each state of a wide stream.
HWY_INLINE void advance_wide(RansReader& reader, const StepShares& shares)
{
    std::array<unsigned, parts_per_step> hungry{};
    size_t count = 0;
    for_each_part([&](int part, int lane) HWY_ATTR {
        const V high = load(reader.high, lane);
        const V low = load(reader.low, lane);
        const V width = load(shares.width, lane);
        // width * (state >> 15) + slot - start, in 16-bit halves.
        const V addend = And(low, all(chance_total - 1)) - load(shares.start, lane) + And(ShiftRight<15>(low), width);
        const V next_low = times(high, width + width) + addend;
        const V next_high =
            times_high_unsigned(high, width + width) + all(1) + minus_one_if(is_zero(excess(addend, next_low)));
        const V kept_high = IfThenElse(is_zero(width), high, next_high);
        store(kept_high, reader.high, lane);
        store(IfThenElse(is_zero(width), low, next_low), reader.low, lane);
        hungry[part] = bits_of(is_zero(kept_high));
        count += std::popcount(hungry[part]);
    });
    const uint16_t* words = reader.next -= count;
    for_each_part([&](int part, int lane) HWY_ATTR {
        const V high = load(reader.high, lane);
        const V low = load(reader.low, lane);
        store(IfThenElse(is_zero(high), low, high), reader.high, lane);
        store(IfThenElse(is_zero(high), spread_words(words, hungry[part]), low), reader.low, lane);
        words += std::popcount(hungry[part]);
    });
}

inline HWY_NOINLINE void read_narrow_tokens(RansReader& reader, const ChanceRows& chances, unsigned rows, Lanes& tokens)
{
    for (; rows != 0; rows &= rows - 1) {
        const int row = std::countr_zero(rows);
        const int16_t* edges = chances.edges(row);
        const auto slot = static_cast<int16_t>(reader.state & (chance_total - 1));
        // Most rows repeat their last token, and checking that is much quicker than a search.
        size_t token = tokens[row];
        if (slot <= edges[token] || slot > (edges[token + 1] & INT16_MAX))
            token = count_edges_below(edges, slot) - 1;
        reader.advance(edges[token] + 1, (edges[token + 1] - edges[token]) & (chance_total - 1));
        tokens[row] = static_cast<int16_t>(token);
    }
}

/// Rows outside the tile get some token all the same.
HWY_INLINE void read_tokens(RansReader& reader, const ChanceRows& chances, const Inside& inside, Lanes& tokens)
{
    if (!reader.is_wide) {
        read_narrow_tokens(reader, chances, inside.rows, tokens);
        return;
    }
    Lanes slots;
    for_each_part([&](int /*part*/, int lane)
                      HWY_ATTR { store(And(load(reader.low, lane), all(chance_total - 1)), slots, lane); });
    keep_in_memory(slots);
    EdgePairs pairs;
#pragma GCC unroll 16
    for (int row = 0; row < band_rows; ++row) {
        const int16_t* edges = chances.edges(row);
        const size_t count = count_edges_below(edges, slots[row]);
        pairs.set(row, edges + count - 1);
        tokens[row] = static_cast<int16_t>(count);
        keep_in_memory(tokens);
    }
    keep_in_memory(pairs);
    for_each_part([&](int /*part*/, int lane) HWY_ATTR { store(load(tokens, lane) - all(1), tokens, lane); });
    StepShares shares;
    to_shares(pairs, inside, shares);
    advance_wide(reader, shares);
}

HWY_INLINE void write_tokens(ShareList& list, const ChanceRows& chances, const Inside& inside, const Lanes& tokens)
{
    Lanes entries;
    for_each_part([&](int /*part*/, int lane)
                      HWY_ATTR { store(load(chances.starts, lane) + load(tokens, lane), entries, lane); });
    keep_in_memory(entries);
    const ChanceRows at_tokens{chances.table, entries};
    EdgePairs& pairs = list.append();
#pragma GCC unroll 16
    for (int row = 0; row < band_rows; ++row) {
        pairs.set(row, at_tokens.edges(row));
        keep_in_memory(pairs);
    }
    static constexpr std::array<int16_t, 2> no_symbol{-1, -1};
    for (unsigned outside = ~inside.rows & 0xffff; outside != 0; outside &= outside - 1)
        pairs.set(std::countr_zero(outside), no_symbol.data());
}

/// Raw numbers are symbols with equal shares: a row with a width w has one of chance_total / w values.
HWY_INLINE void write_raw(ShareList& list, const Lanes& raw, const Lanes& widths)
{
    EdgePairs& pairs = list.append();
    for_each_part([&](int /*part*/, int lane) HWY_ATTR {
        const V before = times(load(raw, lane), load(widths, lane)) - all(1);
        hn::StoreInterleaved2(before, before + load(widths, lane), D(), &pairs.edges[2 * lane]);
    });
}

/// `ranges` is chance_total / width. Rows with no width get 0.
HWY_INLINE void read_raw(RansReader& reader, const Lanes& ranges, const Lanes& widths, Lanes& raw)
{
    if (!reader.is_wide) {
        for (int row = 0; row < band_rows; ++row) {
            raw[row] = static_cast<int16_t>(
                widths[row] ? (reader.state & (chance_total - 1)) * ranges[row] >> chance_bits : 0);
            if (widths[row] != 0)
                reader.advance(raw[row] * widths[row], widths[row]);
        }
        return;
    }
    StepShares shares;
    for_each_part([&](int /*part*/, int lane) HWY_ATTR {
        const V width = load(widths, lane);
        const V number = IfThenZeroElse(is_zero(width),
                                        times_high_unsigned(ShiftLeft<1>(load(reader.low, lane)), load(ranges, lane)));
        store(number, raw, lane);
        store(times(number, width), shares.start, lane);
        store(width, shares.width, lane);
    });
    advance_wide(reader, shares);
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
