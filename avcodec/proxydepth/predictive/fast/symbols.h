// The fast preset's alphabet. A residual is folded into a number, which is sent as a token and raw bits.
#pragma once

#include "avcodec/proxydepth/predictive/band.h"

namespace dm::proxydepth::fast {

/// Tokens 0 to 31 give the length and the two leading digits of a number.
inline constexpr int hole_token = 32;
inline constexpr int repeat_token = 33;
inline constexpr int tokens = 34;

/// Context 0 is for positions outside the tile: they are holes, and cost nothing.
inline constexpr int contexts = 112;

inline constexpr int slot_bits = 10;
inline constexpr int slots = 1 << slot_bits;
/// So many raw bits and a token take at most one word from a state. The rest follow in a stage of their own.
inline constexpr int max_early_bits = 16 - slot_bits;

constexpr int raw_bits(int token)
{
    return token >= 4 && token < hole_token ? token / 2 - 1 : 0;
}

constexpr int leading_digits(int token)
{
    return token < 2 ? 1 - token : 2 + token % 2;
}

/// All that either side needs of a token in a context, so that one lookup gives it.
struct Entry {
    static constexpr int width_shift = slot_bits;
    static constexpr int early_shift = 21;
    static constexpr int leading_shift = 24;
    static constexpr int token_shift = 26;
    /// Set in the tokens from 16 to 31, which are those with late bits.
    static constexpr uint32_t is_late = 16U << token_shift;

    static constexpr Entry of(int token, int width, int offset)
    {
        return {static_cast<uint32_t>(offset | width << width_shift |
                                      std::min(raw_bits(token), max_early_bits) << early_shift |
                                      leading_digits(token) << leading_shift | token << token_shift)};
    }

    /// For the encoder, the token's first slot; for the decoder, how far this slot is past it.
    [[nodiscard]] uint32_t offset() const { return bits & (slots - 1); }
    [[nodiscard]] uint32_t width() const { return bits >> width_shift & (2 * slots - 1); }
    [[nodiscard]] uint32_t early_bits() const { return bits >> early_shift & 7; }
    [[nodiscard]] uint32_t leading() const { return bits >> leading_shift & 3; }
    [[nodiscard]] int token() const { return static_cast<int>(bits >> token_shift); }
    [[nodiscard]] uint32_t late_bits() const { return bits & is_late ? token() / 2 - 1 - max_early_bits : 0; }

    uint32_t bits;
};

/// What the encoder keeps of a step until it has counted the whole tile.
struct SymbolStep {
    Lanes symbols; ///< context * tokens + token
    Lanes numbers;
};

/// Neighbouring rows count apart: they often have the same symbol, and each increment would wait for the last.
class SymbolCounts {
public:
    void add(const SymbolStep& step)
    {
        for (int row = 0; row < band_rows; ++row)
            ++counts_[row % 2][static_cast<uint16_t>(step.symbols[row])];
    }
    [[nodiscard]] uint32_t of(int context, int token) const
    {
        return counts_[0][context * tokens + token] + counts_[1][context * tokens + token];
    }

private:
    std::array<std::array<uint32_t, size_t{contexts} * tokens>, 2> counts_{};
};

} // namespace dm::proxydepth::fast
