// The payload of the appearance chunk, which paints the actors of its frame.
#pragma once

#include "avcodec/modelvideo/appearance.h"
#include "avcodec/modelvideo/mean_plane.h"

namespace dm::modelvideo {

/// For all the actors together.
inline constexpr int64_t max_atlas_texels = 1 << 24;

/// What the cameras saw of each colour of a paint: one row for vertices, or the atlas.
using SeenColors = std::array<MeanPlane, plane_count>;

/// Appends one paint, and sets its colours to what the decoder will have. An atlas is coded with `still_step`.
void write_paint(const SeenColors& seen, int still_step, Paint& paint, Bytes& payload);
void write_view_offsets(const Appearance& appearance, Bytes& payload);

Appearance read_appearance(ByteSpan payload, const Surface& surface, size_t view_count);

} // namespace dm::modelvideo
