// The chance of each SPIHT decision, by online logistic regression in integers. Each context that applies adds a
// learnt term, so many contexts can be combined without spreading the statistics thin.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace dm::spiht4d {

/// Log odds in 1/65536. Unsigned, so that a hostile stream can only make it wrap.
using Term = uint32_t;

/// The chance of a 1, in 1/65536, for log odds of (index - 512) / 64.
inline constexpr auto logistic_table = [] {
    std::array<uint16_t, 1025> table{};
    uint64_t odds_against = uint64_t{1} << 32;
    for (int step = 0; step <= 512; ++step, odds_against -= odds_against >> 6) {
        table[512 + step] = static_cast<uint16_t>((uint64_t{1} << 48) / ((uint64_t{1} << 32) + odds_against));
        table[512 - step] = static_cast<uint16_t>(65536 - table[512 + step]);
    }
    return table;
}();

template <class Coder, class... Terms>
[[gnu::always_inline]] inline bool code_modelled(Coder& coder, bool bit, Terms&... terms)
{
    const int chance = logistic_table[512 + std::clamp(static_cast<int32_t>((terms + ...)) >> 10, -512, 512)];
    bit = coder.code_with(bit, chance);
    const auto change = static_cast<Term>(((bit ? 65536 : 0) - chance + 32) >> 6);
    ((terms += change), ...);
    return bit;
}

} // namespace dm::spiht4d
