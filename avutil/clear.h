// Holes or black, where a frame has no picture. Unlike the rest of avutil/'s C++, this needs the glue to link.
#pragma once

#include "avutil/frame.h"

namespace dm {

void clear_rect(const Frame& frame, const Rect& rect, const Rig& rig);

/// Clears each cell of the rig's grid that is unused, or whose view is missing or smaller than the cell.
void clear_unfilled_cells(const Frame& frame, const Rig& rig);

/// Whether each view starts on a whole chroma sample.
bool can_tile(const DMPixelFormat& format, const Rig& rig);

} // namespace dm
