#pragma once

#include <cstdint>

namespace dm {

inline constexpr int max_views = 256;
inline constexpr int max_frame_side = 32768;
inline constexpr int64_t max_frame_pixels = int64_t{1} << 27;

/// Throws unless a frame of this size may be allocated. Call it before taking memory.
void check_frame_size(int64_t width, int64_t height);
void check_view_count(int64_t count);

} // namespace dm
