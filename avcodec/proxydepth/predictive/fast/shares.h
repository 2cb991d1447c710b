// How the slots of each context are shared among its tokens. The encoder counts and sends them, so the decoder learns
// nothing and finds a token by one lookup.
#pragma once

#include "avcodec/common/range_coder.h"
#include "avcodec/proxydepth/predictive/fast/symbols.h"

namespace dm::proxydepth::fast {

/// For each token, the square root of its weight. That scale spreads the cost of rounding evenly.
using Roots = std::array<uint8_t, tokens>;
using Widths = std::array<uint16_t, tokens>;

/// The roots in force, and their syntax.
class SentRoots {
public:
    [[nodiscard]] const Roots& of(int context) const { return roots_[context]; }
    /// Codes the change to `wanted`, makes it, and returns whether there was one.
    template <class Coder>
    bool update(Coder& coder, int context, const Roots& wanted);

private:
    std::array<Roots, contexts> roots_{};
    std::array<AdaptiveBit, 2> changed_;
    std::array<AdaptiveNumber, 8> change_;
};

class ShareEncoder {
public:
    ShareEncoder();

    void reset();
    /// Sends new shares for each context that lacks a token of this frame, or saves more by them than they cost.
    void update(RangeEncoder& coder, const SymbolCounts& counts);
    /// By symbol.
    [[nodiscard]] const Entry* entries() const { return entries_.data(); }

private:
    [[nodiscard]] Roots choose_roots(int context, const SymbolCounts& symbols);

    SentRoots sent_;
    std::array<std::array<uint32_t, tokens>, contexts> recent_counts_{};
    std::array<Entry, size_t{contexts} * tokens> entries_{};
};

class ShareDecoder {
public:
    ShareDecoder();

    /// The entries stay: a valid stream sends a context's shares before it uses them.
    void reset() { sent_ = {}; }
    void update(RangeDecoder& coder);
    /// By context * slots + slot.
    [[nodiscard]] const Entry* entries() const { return entries_.data(); }

private:
    void fill(int context, const Widths& widths);

    SentRoots sent_;
    ZeroedArray<Entry> entries_{size_t{contexts} * slots};
};

} // namespace dm::proxydepth::fast
