// From a block's samples to its embedded code, and back.
#pragma once

#include "avcodec/spiht4d/block.h"
#include "avcodec/spiht4d/interleave.h"
#include "avcodec/spiht4d/strip_decoder.h"

namespace dm::spiht4d {

class BlockEncoder {
public:
    /// Transforms the samples in place, and completes the header.
    void transform(Block& block, const Executor& executor);
    /// At least `size` bytes of the embedded code of the block last transformed, or all of it.
    Bytes code(const Block& block, std::optional<double> chroma_ratio, size_t size, const Executor& executor);

private:
    std::array<Magnitudes, 3> magnitudes_;
    std::vector<WalkMemory> memory_;
};

class BlockDecoder {
public:
    /// The block has its header and masks, and gets its samples.
    void decode(Block& block, ByteSpan texture, const Executor& executor);

private:
    std::vector<SparseStrip> strips_;
    std::vector<WalkMemory> memory_;
};

} // namespace dm::spiht4d
