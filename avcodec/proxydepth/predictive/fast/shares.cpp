#include "avcodec/proxydepth/predictive/fast/shares.h"

#include <cmath>
#include <numeric>

namespace dm::proxydepth::fast {
namespace {

constexpr Widths outside_widths = [] {
    Widths widths{};
    widths[hole_token] = slots;
    return widths;
}();

Widths widths_of(const Roots& roots)
{
    const int total = std::inner_product(roots.begin(), roots.end(), roots.begin(), 0);
    if (total == 0)
        fail_data("a context has no token");
    Widths widths{};
    for (int token = 0; token < tokens; ++token)
        if (roots[token] != 0)
            widths[token] = std::max((roots[token] * roots[token] * slots + total / 2) / total, 1);
    *std::ranges::max_element(widths) += slots - std::accumulate(widths.begin(), widths.end(), 0);
    return widths;
}

void fill_by_token(const Widths& widths, Entry* entries)
{
    for (int token = 0, start = 0; token < tokens; start += widths[token++])
        entries[token] = Entry::of(token, widths[token], start & (slots - 1));
}

constexpr uint32_t one_bit = 256;

/// By width. A token of no width cannot be sent at any price.
const std::array<uint32_t, slots + 1>& token_costs()
{
    static const auto costs = [] {
        std::array<uint32_t, slots + 1> table{UINT32_MAX};
        for (int width = 1; width <= slots; ++width)
            table[width] = static_cast<uint32_t>(std::lround(one_bit * (slot_bits - std::log2(width))));
        return table;
    }();
    return costs;
}

} // namespace

template <class Coder>
bool SentRoots::update(Coder& coder, int context, const Roots& wanted)
{
    Roots& roots = roots_[context];
    const bool is_new = roots == Roots{};
    if (!coder.code(wanted != roots, changed_[is_new]))
        return false;
    for (int token = 0; token < tokens; ++token) {
        // Odd tokens are much like the even ones before them.
        const int expected = is_new && token > 0 && token < hole_token ? roots[token - 1] : roots[token];
        AdaptiveNumber& state = change_[4 * is_new + (expected > 0) + (expected > 2) + (expected > 8)];
        const int64_t root = int64_t{expected} + coder.code_signed(wanted[token] - expected, state);
        if (root < 0 || root > UINT8_MAX)
            fail_data("a token's share is out of range");
        roots[token] = static_cast<uint8_t>(root);
    }
    return true;
}

ShareEncoder::ShareEncoder()
{
    fill_by_token(outside_widths, entries_.data());
}

void ShareEncoder::reset()
{
    *this = {};
}

Roots ShareEncoder::choose_roots(int context, const SymbolCounts& symbols)
{
    const Roots& sent = sent_.of(context);
    std::array<uint32_t, tokens>& recent = recent_counts_[context];
    const Entry* entries = &entries_[size_t{tokens} * context];
    std::array<uint32_t, tokens> counts{};
    uint32_t used = 0;
    for (int token = 0; token < tokens; ++token)
        used += counts[token] = symbols.of(context, token);
    if (used == 0)
        return sent;
    for (int token = 0; token < tokens; ++token)
        recent[token] = recent[token] * 3 / 4 + counts[token];
    const auto cost = [&counts, &costs = token_costs()](const auto& width_of) {
        uint64_t sum = 0;
        for (int token = 0; token < tokens; ++token)
            sum += uint64_t{counts[token]} * costs[width_of(token)];
        return sum;
    };
    const uint64_t old_cost = cost([&](int token) { return entries[token].width(); });
    constexpr uint64_t cost_of_change = 100 * one_bit;
    if (old_cost <= cost_of_change)
        return sent;

    const float scale = std::min(1.0F, 64 * 64 / static_cast<float>(std::accumulate(recent.begin(), recent.end(), 0U)));
    Roots roots{};
    for (int token = 0; token < tokens; ++token)
        if (recent[token] > 0 || sent[token] != 0)
            roots[token] =
                static_cast<uint8_t>(std::max(std::sqrt(static_cast<float>(recent[token]) * scale) + 0.5F, 1.0F));
    const Widths widths = widths_of(roots);
    return cost([&](int token) { return widths[token]; }) + cost_of_change < old_cost ? roots : sent;
}

void ShareEncoder::update(RangeEncoder& coder, const SymbolCounts& counts)
{
    for (int context = 1; context < contexts; ++context)
        if (sent_.update(coder, context, choose_roots(context, counts)))
            fill_by_token(widths_of(sent_.of(context)), &entries_[size_t{tokens} * context]);
}

ShareDecoder::ShareDecoder()
{
    fill(0, outside_widths);
}

void ShareDecoder::fill(int context, const Widths& widths)
{
    Entry* entry = &entries_[size_t{slots} * context];
    for (int token = 0; token < tokens; entry += widths[token++]) {
        const uint32_t first = Entry::of(token, widths[token], 0).bits;
        for (uint32_t offset = 0; offset < widths[token]; ++offset)
            entry[offset].bits = first + offset;
    }
}

void ShareDecoder::update(RangeDecoder& coder)
{
    for (int context = 1; context < contexts; ++context)
        if (sent_.update(coder, context, {}))
            fill(context, widths_of(sent_.of(context)));
}

} // namespace dm::proxydepth::fast
