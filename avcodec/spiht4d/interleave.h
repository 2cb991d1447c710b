#pragma once

#include "avcodec/spiht4d/strip_encoder.h"

#include <optional>

namespace dm::spiht4d {

using StripEncoders = std::vector<std::unique_ptr<StripEncoder>>;

/// Runs the strips' encoders and joins their codes into one embedded code, until that has `size` bytes or all is
/// coded. What it makes for one size is a prefix of what it makes for a larger one, on any count of threads.
///
/// The first `luma_strips` strips are luma. With a `chroma_ratio`, each chroma component gets that share of luma's
/// bytes at every length; without, all components go through the bit planes together.
Bytes interleave(const StripEncoders& strips, int luma_strips, int first_plane, std::optional<double> chroma_ratio,
                 size_t size, const Executor& executor);

} // namespace dm::spiht4d
