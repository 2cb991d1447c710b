// The rANS states of the fast preset, one for each row. AVX2 has them in two vectors, the even rows and the odd ones,
// which is how 16-bit lanes lie in 32-bit lanes. The other targets have no gather, and run the plain version.
#if defined(DM_PROXYDEPTH_FAST_STATES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_PROXYDEPTH_FAST_STATES_INL_H
#undef DM_PROXYDEPTH_FAST_STATES_INL_H
#else
#define DM_PROXYDEPTH_FAST_STATES_INL_H
#endif

#include "avcodec/proxydepth/predictive/fast/symbols.h"
#include "avcodec/proxydepth/predictive/lanes-inl.h"
#include "avcodec/proxydepth/predictive/rans.h"

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

using Parts = std::array<V, parts_per_step>;
using fast::Entry;

struct ReadSymbols {
    Parts numbers, tokens;
};

#if HWY_TARGET == HWY_AVX2

using D32 = hn::Repartition<int32_t, D>;
using V32 = hn::Vec<D32>;

HWY_INLINE V32 all32(int value)
{
    return hn::Set(D32(), value);
}

HWY_INLINE V32 shifted_down(V32 value, V32 count)
{
    const hn::RebindToUnsigned<D32> d;
    return hn::BitCast(D32(), hn::BitCast(d, value) >> hn::BitCast(d, count));
}

template <int count>
HWY_INLINE V32 shifted_down(V32 value)
{
    return hn::BitCast(D32(), ShiftRight<count>(hn::BitCast(hn::RebindToUnsigned<D32>(), value)));
}

template <int shift, int mask>
HWY_INLINE V32 field(V32 entry)
{
    return And(shifted_down<shift>(entry), all32(mask));
}

HWY_INLINE V32 low_bits(V32 value, V32 count)
{
    return AndNot(all32(-1) << count, value);
}

HWY_INLINE V32 half_of(V rows, int odd)
{
    const V32 pairs = hn::BitCast(D32(), rows);
    return odd ? shifted_down<16>(pairs) : And(pairs, all32(0xffff));
}

/// From the low halves of `even` and the high halves of `odd`.
HWY_INLINE V both_halves(V32 even, V32 odd)
{
    return hn::OddEven(hn::BitCast(D(), odd), hn::BitCast(D(), even));
}

HWY_INLINE unsigned bits_of(hn::Mask<D32> mask)
{
    std::array<uint8_t, 8> bytes{};
    hn::StoreMaskBits(D32(), mask, bytes.data());
    return bytes[0];
}

HWY_INLINE V32 gather(const Entry* entries, V32 index)
{
    return hn::GatherIndex(D32(), reinterpret_cast<const int32_t*>(entries), index);
}

HWY_INLINE bool has_late_bits(const std::array<V32, 2>& entries)
{
    return !hn::AllTrue(D32(), And(Or(entries[0], entries[1]), all32(Entry::is_late)) == all32(0));
}

HWY_INLINE V32 late_bits(V32 entry)
{
    return IfThenElseZero(hn::TestBit(entry, all32(Entry::is_late)),
                          shifted_down<Entry::token_shift + 1>(entry) - all32(1 + fast::max_early_bits));
}

/// For each set of lanes, a byte shuffle between their low halves and consecutive words.
template <bool to_words>
alignas(32) inline constexpr auto word_shuffles = [] {
    std::array<std::array<uint16_t, 16>, 256> shuffles{};
    for (unsigned lanes = 0; lanes < 256; ++lanes) {
        shuffles[lanes].fill(0x8080);
        for (unsigned lane = 0, count = 0; lane < 8; count += lanes >> lane++ & 1)
            if (lanes >> lane & 1)
                shuffles[lanes][to_words ? 8 * (lane / 4) + count : 2 * lane] =
                    static_cast<uint16_t>(0x0100 + (to_words ? 0x0404 * (lane % 4) : 0x0202 * count));
    }
    return shuffles;
}();

class StateReader {
public:
    HWY_INLINE explicit StateReader(const RansReader& reader) : next_(reader.next)
    {
        const V high = load(reader.high, 0);
        const V low = load(reader.low, 0);
        for (const int odd : {0, 1})
            states_[odd] = Or(ShiftLeft<16>(half_of(high, odd)), half_of(low, odd));
    }

    HWY_INLINE void store_to(RansReader& reader) const
    {
        store(both_halves(shifted_down<16>(states_[0]), states_[1]), reader.high, 0);
        store(both_halves(states_[0], ShiftLeft<16>(states_[1])), reader.low, 0);
        reader.next = next_;
    }

    HWY_INLINE void look_up(const Entry* table, const Parts& contexts)
    {
        for (const int odd : {1, 0})
            entries_[odd] = gather(table, Or(ShiftLeft<fast::slot_bits>(half_of(contexts[0], odd)),
                                             And(states_[odd], all32(fast::slots - 1))));
    }

    HWY_INLINE ReadSymbols read()
    {
        std::array<V32, 2> numbers;
        for (const int odd : {1, 0}) {
            const V32 entry = entries_[odd];
            states_[odd] =
                field<Entry::width_shift, 2 * fast::slots - 1>(entry) * shifted_down<fast::slot_bits>(states_[odd]) +
                And(entry, all32(fast::slots - 1));
            numbers[odd] =
                append_bits(field<Entry::leading_shift, 3>(entry), field<Entry::early_shift, 7>(entry), states_[odd]);
        }
        if (has_late_bits(entries_))
            for (const int odd : {1, 0})
                numbers[odd] = append_bits(numbers[odd], late_bits(entries_[odd]), states_[odd]);
        return {{both_halves(numbers[0], ShiftLeft<16>(numbers[1]))},
                {both_halves(shifted_down<Entry::token_shift>(entries_[0]),
                             shifted_down<Entry::token_shift - 16>(entries_[1]))}};
    }

private:
    HWY_INLINE V32 append_bits(V32 number, V32 count, V32& state)
    {
        number = Or(number << count, low_bits(state, count));
        state = shifted_down(state, count);
        const auto hungry = shifted_down<16>(state) == all32(0);
        const unsigned lanes = bits_of(hungry);
        next_ -= std::popcount(lanes);
        const auto words =
            hn::TableLookupBytesOr0(hn::LoadDup128(DU(), next_), hn::Load(DU(), word_shuffles<false>[lanes].data()));
        state = Or(IfThenElse(hungry, ShiftLeft<16>(state), state), hn::BitCast(D32(), words));
        return number;
    }

    std::array<V32, 2> states_, entries_{};
    const uint16_t* next_;
};

class StateWriter {
public:
    HWY_INLINE StateWriter() : states_{all32(rans_floor), all32(rans_floor)} {}

    [[nodiscard]] HWY_INLINE std::array<uint32_t, band_rows> states() const
    {
        std::array<uint32_t, band_rows> rows{};
        hn::StoreInterleaved2(states_[0], states_[1], D32(), reinterpret_cast<int32_t*>(rows.data()));
        return rows;
    }

    /// It may write up to eight words past those that it counts.
    HWY_INLINE void write(const Entry* table, const fast::SymbolStep& step, uint16_t*& words)
    {
        std::array<V32, 2> entries;
        std::array<V32, 2> numbers;
        for (const int odd : {0, 1}) {
            entries[odd] = gather(table, half_of(load(step.symbols, 0), odd));
            numbers[odd] = half_of(load(step.numbers, 0), odd);
        }
        if (has_late_bits(entries))
            for (const int odd : {0, 1}) {
                const V32 count = late_bits(entries[odd]);
                states_[odd] = push_bits(states_[odd], all32(fast::slots), numbers[odd], count, words);
                numbers[odd] = shifted_down(numbers[odd], count);
            }
        for (const int odd : {0, 1}) {
            const V32 width = field<Entry::width_shift, 2 * fast::slots - 1>(entries[odd]);
            const V32 state =
                push_bits(states_[odd], width, numbers[odd], field<Entry::early_shift, 7>(entries[odd]), words);
            states_[odd] = push_token(state, And(entries[odd], all32(fast::slots - 1)), width);
        }
    }

private:
    /// Leaves room for a token of that width as well.
    static HWY_INLINE V32 push_bits(V32 state, V32 width, V32 number, V32 count, uint16_t*& words)
    {
        const auto is_full = shifted_down(state, all32(32 - fast::slot_bits) - count) > width - all32(1);
        const unsigned lanes = bits_of(is_full);
        const auto spilt =
            hn::TableLookupBytesOr0(hn::BitCast(DU(), state), hn::Load(DU(), word_shuffles<true>[lanes].data()));
        const hn::Half<DU> half;
        hn::StoreU(Or(hn::LowerHalf(half, spilt), hn::UpperHalf(half, spilt)), half, words);
        words += std::popcount(lanes);
        return Or(IfThenElse(is_full, shifted_down<16>(state), state) << count, low_bits(number, count));
    }

    /// The quotient has 22 bits, so its estimate is at most 1 off. That is corrected: floating point leaves no trace.
    static HWY_INLINE V32 push_token(V32 state, V32 start, V32 width)
    {
        const hn::RebindToFloat<D32> d;
        const auto inverse = hn::Set(d, 2.0F) / hn::ConvertTo(d, width);
        const V32 estimate = hn::ConvertTo(D32(), hn::ConvertTo(d, shifted_down<1>(state)) * inverse);
        const V32 rest = state - estimate * width;
        const V32 slack = all32(fast::slots) - width;
        return (state + start + estimate * slack) +
               (IfThenZeroElse(rest < width, slack) - And(ShiftRight<31>(rest), slack));
    }

    std::array<V32, 2> states_;
};

#else

/// Calls visit(row) in the order in which a stage is read: the odd rows, then the even ones, each from the last.
template <bool backwards, class Visit>
HWY_INLINE void for_each_row(const Visit& visit)
{
    for (int index = 0; index < band_rows; ++index) {
        const int place = backwards ? index : band_rows - 1 - index;
        visit(2 * (place % 8) + place / 8);
    }
}

class StateReader {
public:
    explicit StateReader(const RansReader& reader) : next_(reader.next)
    {
        for (int row = 0; row < band_rows; ++row)
            states_[row] = static_cast<uint32_t>(reader.high[row]) << 16 | static_cast<uint16_t>(reader.low[row]);
    }

    void store_to(RansReader& reader) const
    {
        for (int row = 0; row < band_rows; ++row) {
            reader.high[row] = static_cast<int16_t>(states_[row] >> 16);
            reader.low[row] = static_cast<int16_t>(states_[row]);
        }
        reader.next = next_;
    }

    HWY_INLINE void look_up(const Entry* table, const Parts& contexts)
    {
        Lanes rows;
        for_each_part([&](int part, int lane) HWY_ATTR { store(contexts[part], rows, lane); });
        for (int row = 0; row < band_rows; ++row)
            entries_[row] = table[rows[row] * fast::slots + states_[row] % fast::slots];
    }

    HWY_INLINE ReadSymbols read()
    {
        Lanes numbers;
        Lanes tokens;
        Entry any{0};
        for_each_row<false>([&](int row) HWY_ATTR {
            uint32_t& state = states_[row];
            const Entry entry = entries_[row];
            state = entry.width() * (state / fast::slots) + entry.offset();
            numbers[row] = append_bits(entry.leading(), entry.early_bits(), state);
            tokens[row] = static_cast<int16_t>(entry.token());
            any.bits |= entry.bits;
        });
        if (any.bits & Entry::is_late)
            for_each_row<false>([&](int row) HWY_ATTR {
                numbers[row] = append_bits(numbers[row], entries_[row].late_bits(), states_[row]);
            });
        ReadSymbols read;
        for_each_part([&](int part, int lane) HWY_ATTR {
            read.numbers[part] = load(numbers, lane);
            read.tokens[part] = load(tokens, lane);
        });
        return read;
    }

private:
    HWY_INLINE int16_t append_bits(uint32_t number, uint32_t count, uint32_t& state)
    {
        number = number << count | (state & ((1U << count) - 1));
        state >>= count;
        // With no branch, as it could not be predicted.
        const uint32_t is_hungry = state < rans_floor;
        next_ -= is_hungry;
        state = state << 16 * is_hungry | (*next_ & (0 - is_hungry));
        return static_cast<int16_t>(number);
    }

    std::array<uint32_t, band_rows> states_{};
    std::array<Entry, band_rows> entries_{};
    const uint16_t* next_;
};

class StateWriter {
public:
    StateWriter() { states_.fill(rans_floor); }

    [[nodiscard]] std::array<uint32_t, band_rows> states() const { return states_; }

    HWY_INLINE void write(const Entry* table, const fast::SymbolStep& step, uint16_t*& words)
    {
        Entry any{0};
        for_each_row<true>([&](int row) HWY_ATTR { any.bits |= table[step.symbols[row]].bits; });
        if (any.bits & Entry::is_late)
            for_each_row<true>([&](int row) HWY_ATTR {
                push_bits(states_[row], fast::slots, step.numbers[row], table[step.symbols[row]].late_bits(), words);
            });
        for_each_row<true>([&](int row) HWY_ATTR {
            const Entry entry = table[step.symbols[row]];
            uint32_t& state = states_[row];
            push_bits(state, entry.width(), static_cast<uint16_t>(step.numbers[row]) >> entry.late_bits(),
                      entry.early_bits(), words);
            state += state / entry.width() * (fast::slots - entry.width()) + entry.offset();
        });
    }

private:
    /// Leaves room for a token of that width as well.
    static HWY_INLINE void push_bits(uint32_t& state, uint32_t width, uint32_t number, uint32_t count, uint16_t*& words)
    {
        const uint32_t is_full = state >> (32 - fast::slot_bits - count) >= width;
        *words = static_cast<uint16_t>(state);
        words += is_full;
        state = state >> 16 * is_full << count | (number & ((1U << count) - 1));
    }

    std::array<uint32_t, band_rows> states_{};
};

#endif

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
