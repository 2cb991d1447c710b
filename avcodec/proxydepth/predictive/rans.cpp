#include "avcodec/proxydepth/predictive/rans.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "avcodec/proxydepth/predictive/rans.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dm::proxydepth::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Stores the low halves of the states that do not keep them, and returns how many those are.
template <class States, class Mask>
HWY_INLINE size_t spill(States states, Mask keeps, uint16_t* words)
{
    const hn::DFromV<States> d;
#if HWY_TARGET == HWY_SCALAR
    *words = static_cast<uint16_t>(hn::GetLane(states));
#else
    // Highway's own Compress copies its table on every call.
    alignas(16) static constexpr auto shuffles = [] {
        std::array<std::array<uint16_t, 8>, 256> table{};
        for (unsigned kept = 0; kept < 256; ++kept)
            for (unsigned lane = 0, count = 0; lane < 8; ++lane)
                if ((kept >> lane & 1) == 0)
                    table[kept][count++] = static_cast<uint16_t>(0x0100 + 0x0202 * lane);
        return table;
    }();
    const hn::Rebind<uint16_t, decltype(d)> word_d;
    std::array<uint8_t, 8> kept{};
    hn::StoreMaskBits(d, keeps, kept.data());
    const auto halves =
        hn::DemoteTo(word_d, hn::BitCast(hn::RebindToSigned<decltype(d)>(), hn::And(states, hn::Set(d, 0xffff))));
    hn::StoreU(hn::TableLookupBytes(halves, hn::Load(word_d, shuffles[kept[0]].data())), word_d, words);
#endif
    return hn::Lanes(d) - hn::CountTrue(d, keeps);
}

/// Puts the steps' symbols on the states, last step first, and appends the words that spill.
uint16_t* push_steps(const EdgePairs* first, const EdgePairs* end, uint32_t* states, uint16_t* words)
{
    const hn::CappedTag<uint32_t, 8> d;
    const hn::RebindToSigned<decltype(d)> signed_d;
    const hn::RebindToFloat<decltype(d)> float_d;
    const auto as_signed = [&](auto value) HWY_ATTR { return hn::BitCast(signed_d, value); };
    const auto below = [&](auto a, auto b) HWY_ATTR { return hn::RebindMask(d, as_signed(a) < as_signed(b)); };
    const auto total = hn::Set(d, chance_total);
    const auto one = hn::Set(d, 1);
    // In registers, as each step waits for the one before.
    std::array<hn::Vec<decltype(d)>, band_rows / hn::MaxLanes(d)> parts;
    for (size_t part = 0; part < parts.size(); ++part)
        parts[part] = hn::Load(d, states + part * hn::Lanes(d));
    while (end != first) {
        const EdgePairs& step = *--end;
        for (size_t part = 0; part < parts.size(); ++part) {
            const size_t lane = part * hn::Lanes(d);
            const auto pair = hn::Load(d, reinterpret_cast<const uint32_t*>(step.edges.data()) + lane);
            const auto start = hn::And(pair + one, total - one);
            // No symbol is a symbol of every slot.
            const auto width = hn::And(hn::ShiftRight<16>(pair) - start, total - one) + one;
            auto& state = parts[part];
            const auto keeps = below(hn::ShiftRight<32 - chance_bits>(state), width);
            words += spill(state, keeps, words);
            state = hn::IfThenElse(keeps, state, hn::ShiftRight<16>(state));

            // The estimate is never over, and is corrected until exact, so floating point leaves no trace.
            const auto inverse = hn::Set(float_d, 1.999999F) / hn::ConvertTo(float_d, as_signed(width));
            const auto half = hn::ConvertTo(float_d, as_signed(hn::ShiftRight<1>(state)));
            const auto estimate = hn::BitCast(d, hn::ConvertTo(signed_d, half * inverse));
            const auto rest = state - estimate * width;
            const auto slack = total - width;
            state = hn::ShiftLeft<chance_bits>(estimate) + rest + start +
                    hn::IfThenZeroElse(below(rest, width), slack) +
                    hn::IfThenZeroElse(below(rest, width + width), slack);
        }
    }
    for (size_t part = 0; part < parts.size(); ++part)
        hn::Store(parts[part], d, states + part * hn::Lanes(d));
    return words;
}

} // namespace dm::proxydepth::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::proxydepth {

HWY_EXPORT(push_steps);

void encode_wide_rans(std::span<const EdgePairs> steps, Bytes& out)
{
    constexpr size_t batch = 256;
    alignas(32) std::array<uint32_t, band_rows> states{};
    states.fill(rans_floor);
    std::array<uint16_t, (batch + 1) * band_rows> words; // NOLINT: written before it is read
    ByteWriter writer(out);
    for (size_t end = steps.size(); end > 0;) {
        const size_t first = end - std::min(end, batch);
        const uint16_t* last =
            HWY_DYNAMIC_DISPATCH(push_steps)(&steps[first], steps.data() + end, states.data(), words.data());
        writer.bytes({reinterpret_cast<const uint8_t*>(words.data()), reinterpret_cast<const uint8_t*>(last)});
        end = first;
    }
    if (!steps.empty())
        writer.fixed(states);
}

void encode_narrow_rans(std::span<const EdgePairs> steps, Bytes& out)
{
    ByteWriter writer(out);
    uint32_t state = rans_floor;
    for (auto step = steps.rbegin(); step != steps.rend(); ++step)
        for (int row = band_rows - 1; row >= 0; --row) {
            const int before = step->edges[2 * row];
            const uint32_t width = (step->edges[2 * row + 1] - before) & (chance_total - 1);
            if (width == 0)
                continue;
            if (state >> (32 - chance_bits) >= width) {
                writer.fixed(static_cast<uint16_t>(state));
                state >>= 16;
            }
            state += state / width * (chance_total - width) + (before + 1);
        }
    if (!steps.empty())
        writer.fixed(state);
}

void RansReader::open(ByteSpan stream, bool wide, size_t words_per_band)
{
    std::array<uint32_t, band_rows> states{};
    states.fill(rans_floor);
    const size_t state_bytes = stream.empty() ? 0 : (wide ? band_rows : 1) * sizeof(uint32_t);
    if (stream.size() < state_bytes || stream.size() % 2 != 0)
        fail_data("a tile's tokens are cut short");
    const size_t count = (stream.size() - state_bytes) / 2;
    words_.resize(std::max(words_.size(), words_per_band + count + band_rows));
    std::ranges::copy(stream.first(count * 2), reinterpret_cast<uint8_t*>(words_.data() + words_per_band));
    std::ranges::copy(stream.last(state_bytes), reinterpret_cast<uint8_t*>(states.data()));
    first_ = words_.data() + words_per_band;
    next = first_ + count;
    is_wide = wide;
    state = wide ? rans_floor : states[0];
    for (int row = 0; row < band_rows; ++row) {
        high[row] = static_cast<int16_t>(wide ? states[row] >> 16 : 1);
        low[row] = static_cast<int16_t>(wide ? states[row] : 0);
    }
}

void RansReader::check_not_overrun() const
{
    if (next < first_)
        fail_data("a tile's tokens run out early: the packet is damaged, or one before it was lost");
}

void RansReader::check_finished() const
{
    if (next != first_ || state != rans_floor || low != Lanes{} || std::ranges::count(high, 1) != band_rows)
        fail_data("a tile's tokens do not end where they should: the packet is damaged, or one before it was lost");
}

} // namespace dm::proxydepth
#endif
