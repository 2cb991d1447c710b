// Codes which pixels are valid, apart from their values: whole runs where all round is flat, single pixels elsewhere.
#pragma once

#include "avcodec/common/range_coder.h"
#include "avcodec/proxydepth/bit_mask.h"

namespace dm::proxydepth {

/// Two masks that the decoder already has, such as those of the last two frames.
struct MaskReferences {
    const BitMask& near;
    const BitMask& far;
};

class MaskCoder {
public:
    MaskCoder() { reset(); }
    void reset();

    void encode(RangeEncoder& coder, const BitMask& mask, const MaskReferences& references);
    void decode(RangeDecoder& coder, BitMask& mask, const MaskReferences& references);

private:
    static constexpr int context_bits = 13;
    struct Rows;

    template <class Coder, class Mask>
    void code(Coder& coder, Mask& mask, const MaskReferences& references);
    template <class Coder>
    int code_run(Coder& coder, int length, int known_length, bool bit);
    template <class Coder>
    int code_pixels(Coder& coder, const Rows& rows, int x, int limit, uint64_t& bits, unsigned& left);

    std::array<std::array<AdaptiveBit, 16>, 2> run_broken_;
    /// Per context, the chance of a 1 in 1/4096, above four bits that count its uses.
    std::array<uint16_t, 1 << context_bits> cells_;
};

} // namespace dm::proxydepth
