#pragma once

#include "avcodec/proxydepth/predictive/band.h"

namespace dm::proxydepth {

inline constexpr int token_count = 16;
inline constexpr int chance_bits = 15;
inline constexpr uint32_t chance_total = 1U << chance_bits;

/// Token 0 is no residual; tokens 2b - 1 and 2b are the positive and the negative of bucket b, up to bucket 6.
enum Token : int16_t { token_escape = 13, token_hole = 14, token_candidate = 15 };

/// For each token, the last of the chance_total slots before its own, so the first entry is -1. Whatever follows a
/// row in memory must start with -1 too: modulo chance_total, that is where the last token ends.
using TokenEdges = Lanes;
static_assert(token_count == band_rows);

} // namespace dm::proxydepth
