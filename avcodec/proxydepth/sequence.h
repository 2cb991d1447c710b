// The header of a key packet, as docs/proxydepth-format.md states it.
#pragma once

#include "model/bytes.h"
#include "model/plane.h"

namespace dm::proxydepth {

inline constexpr std::string_view stream_tag = "PXDP";
inline constexpr int format_version = 1;

enum ProxyDepthChunk : uint8_t {
    chunk_sequence = 0x10, ///< first in a key packet
    chunk_picture = 0x11,  ///< in every packet
};

/// How the pictures are coded. The first three are the presets of the predictive coder.
enum class Method : uint8_t { fast, medium, slow, bitplane, proxy_only };

/// What holds from one key frame up to the next.
struct Sequence {
    Size size;
    int bit_depth = 16;
    bool big_endian = false;
    uint16_t hole = 0;
    Method method = Method::medium;
    /// Rectangles that are coded on their own. What they do not cover is holes.
    std::vector<Rect> tiles;

    /// Validates what it reads.
    static Sequence read(ByteSpan payload);
    [[nodiscard]] Bytes write() const;
    /// Throws unless the tiles lie in the frame without overlap, and their state is in proportion to it.
    void validate() const;

    bool operator==(const Sequence&) const = default;
};

} // namespace dm::proxydepth
