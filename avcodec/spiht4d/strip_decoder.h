#pragma once

#include "avcodec/spiht4d/tree.h"
#include "avcodec/spiht4d/weights.h"
#include "model/bytes.h"

namespace dm::spiht4d {

/// The coefficients of one strip that are not 0, sorted by slice.
class SparseStrip {
public:
    /// Decodes as far as the bytes go: any prefix of a strip's code is valid.
    void decode(const StripSetup& setup, const Weights& weights, ByteSpan code, WalkMemory& memory);

    [[nodiscard]] bool is_empty(int slice) const { return starts_[slice] == starts_[slice + 1]; }
    void scatter(int slice, int16_t* strip) const;

private:
    struct Entry {
        uint32_t at;
        int16_t value;
    };

    std::vector<Entry> entries_;
    std::vector<size_t> starts_;
};

} // namespace dm::spiht4d
