// Token chances for the slow preset: each of many small contexts adds a row of logits, and all learn by gradient.
#pragma once

#include "avcodec/proxydepth/predictive/band.h"
#include "avcodec/proxydepth/predictive/tokens.h"

namespace dm::proxydepth {

struct MixModel {
    static constexpr int inputs = 15;
    static constexpr int rows_per_input = 1024;

    /// Logits to base 2, in 1/1024.
    ZeroedArray<Lanes> rows{size_t{inputs} * rows_per_input};
    uint64_t tokens_seen = 0;

    void reset()
    {
        std::fill_n(rows.data(), inputs * rows_per_input, Lanes{});
        tokens_seen = 0;
    }
};

static_assert(token_count == band_rows, "a row of logits is one Lanes");

} // namespace dm::proxydepth
