#pragma once

#include "avcodec/spiht4d/block_header.h"
#include "avcodec/spiht4d/spiht4d.h"
#include "model/rig.h"

namespace dm::spiht4d {

/// The encoder's choices for a block that starts with a frame of this rig.
struct BlockPlan {
    BlockPlan(const DMStreamSettings& settings, const DMSpihtOptions& options, const Rig& rig);

    /// Whether a later frame can join the block.
    [[nodiscard]] bool admits(const Rig& rig) const;

    BlockHeader header; ///< for the longest block that is allowed; without its number and weights
    DMContent content;
    bool fills = false; ///< black texels are replaced from the pyramid
};

/// Throws unless the codec takes the format.
int find_pixel_format(const DMPixelFormat& format);

} // namespace dm::spiht4d
