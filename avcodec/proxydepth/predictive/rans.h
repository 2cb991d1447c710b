// The token stream: rANS with 32-bit states and 16-bit words. A wide stream has one state for each row of a band, and
// is decoded by SIMD. A narrow one has a single state: it is slower, and some 40 bytes smaller.
#pragma once

#include "avcodec/proxydepth/predictive/tokens.h"
#include "model/bytes.h"

namespace dm::proxydepth {

inline constexpr uint32_t rans_floor = 1U << 16;

/// One symbol for each row of a step: the last slot before its own, then its own last one, as TokenEdges has them.
/// A row with the same number twice has no symbol.
struct alignas(32) EdgePairs {
    void set(int row, const int16_t* edge) { std::memcpy(&edges[2 * row], edge, 2 * sizeof(int16_t)); }

    std::array<int16_t, size_t{2} * band_rows> edges;
};

/// rANS runs backwards, so the shares of a whole tile are collected first.
class ShareList {
public:
    /// Empties the list, and makes room for that many steps.
    void start(size_t capacity)
    {
        steps_.make_room(capacity);
        size_ = 0;
    }
    EdgePairs& append() { return steps_[size_++]; }
    [[nodiscard]] std::span<const EdgePairs> steps() const { return {steps_.data(), size_}; }

private:
    ZeroedArray<EdgePairs> steps_{0};
    size_t size_ = 0;
};

/// Each appends the stream, or nothing for no shares.
void encode_wide_rans(std::span<const EdgePairs> steps, Bytes& out);
void encode_narrow_rans(std::span<const EdgePairs> steps, Bytes& out);

struct RansReader {
    /// Words are taken from the end backwards, and the start is checked only once a band.
    void open(ByteSpan stream, bool wide, size_t words_per_band);
    /// Throws if more words were taken than there were.
    void check_not_overrun() const;
    /// Throws unless every word was taken and every state is back where the encoder began.
    void check_finished() const;

    /// Takes a symbol off a narrow stream.
    void advance(uint32_t start, uint32_t width)
    {
        state = width * (state >> chance_bits) + (state & (chance_total - 1)) - start;
        if (state < rans_floor)
            state = state << 16 | *--next;
    }

    Lanes high{}, low{}; ///< the halves of a wide stream's states
    bool is_wide = false;
    uint32_t state = rans_floor; ///< of a narrow stream
    const uint16_t* next = nullptr;

private:
    std::vector<uint16_t> words_;
    const uint16_t* first_ = nullptr;
};

} // namespace dm::proxydepth
