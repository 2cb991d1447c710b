// What the encoder and the decoder share of the stream, as docs/modelvideo-format.md states it.
#pragma once

#include "avcodec/modelvideo/appearance.h"
#include "avcodec/modelvideo/carry.h"
#include "avcodec/modelvideo/residual_model.h"
#include "avutil/frame.h"

namespace dm::modelvideo {

inline constexpr std::string_view codec_tag = "MBDH";
inline constexpr int format_version = 1;

enum ChunkType : uint8_t {
    chunk_header = 0x10,
    chunk_backgrounds = 0x11,
    chunk_appearance = 0x12,
    chunk_frame = 0x13,
};

/// Starts every key packet.
struct Header {
    Size size;
    int color_range = 0;
    int color_space = 0;
    bool carries = false;
    int value_step = 1;

    [[nodiscard]] Bytes payload() const;
    static Header read(ByteSpan payload);
};

/// One view, from a key frame to the next.
struct ViewState {
    Picture background;
    Picture previous; ///< empty before the view's first picture
    Picture picture;
    CarryModel carry;
    ResidualModel residual;
    Raster raster;
    bool shows_actors = false; ///< whether `raster` is of this frame

    ViewState() = default;
    ViewState(Picture decoded_background, const Header& header);

    /// Moves on to a frame: `picture` becomes the background with the actors drawn over it.
    void start_picture(const View& view, int view_index, const Surface& surface, const Appearance& appearance);
    [[nodiscard]] bool may_carry(const Header& header) const { return header.carries && !previous.planes[0].empty(); }
};

/// Whether the views have the same places in both.
bool same_layout(const Rig& first, const Rig& second);

/// A view's chroma starts at half its corner, rounded down.
Picture load_view(const Frame& frame, const Rect& rect);
void store_view(const Picture& picture, const Frame& frame, const Rect& rect);

} // namespace dm::modelvideo
