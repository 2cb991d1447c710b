#pragma once

#include "avutil/frame.h"

namespace dm::capture {

/// Decodes a plain grey PNG of the rectangle's size and the frame's format straight into the frame. libdeflate makes
/// that faster than FFmpeg's decoder. False for any other file, a damaged one too, which is left to that decoder.
bool decode_grey_png(ByteSpan file, const Frame& frame, const Rect& rect);

} // namespace dm::capture
