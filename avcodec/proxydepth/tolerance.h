// How far each decoded pixel may be from its source. Only the encoder knows this: the stream holds no bound.
#pragma once

#include "model/plane.h"

#include <span>

namespace dm::proxydepth {

/// Indexed by source value. The bounds already keep valid pixels clear of every invalid value but the hole.
using BoundTable = std::vector<uint16_t>;

struct Tolerance {
    uint16_t hole = 0;
    int max_code = UINT16_MAX;
    /// One table per level, the tightest first; none for lossless coding.
    std::span<const BoundTable> levels;
    /// Changes whenever the tables do.
    uint64_t revision = 0;
    /// The level of each pixel. If it is empty, all have level 0.
    PlaneView<const uint8_t> level_map;

    [[nodiscard]] Tolerance crop(const Rect& rect) const
    {
        return {hole, max_code, levels, revision, level_map.empty() ? level_map : level_map.crop(rect)};
    }
    [[nodiscard]] int bound(size_t level, uint16_t value) const { return levels.empty() ? 0 : levels[level][value]; }
};

} // namespace dm::proxydepth
