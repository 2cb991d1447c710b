#pragma once

#include "model/bytes.h"
#include "model/studio/color.h"

namespace dm {

/// An image with its halved copies, so that a distant actor does not shimmer.
class Texture {
public:
    /// From a PNG, JPEG, TGA or BMP file. It is empty if the bytes are none of these.
    explicit Texture(ByteSpan file);

    [[nodiscard]] bool empty() const { return levels_.empty(); }
    /// `footprint` is the share of the whole image that one pixel covers.
    [[nodiscard]] Color sample(float u, float v, float footprint) const;

private:
    std::vector<Plane<Rgb>> levels_;
};

} // namespace dm
