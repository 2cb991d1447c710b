// A frame's residual: values at sparse points, inpainted over a region of blocks.
#pragma once

#include "avcodec/modelvideo/blocks.h"
#include "avcodec/modelvideo/halftone.h"

namespace dm::modelvideo {

struct ResidualPoint : Dot {
    std::array<int, plane_count> values{}; ///< in steps
};

struct Residual {
    Plane<uint8_t> region;
    std::vector<ResidualPoint> points;
};

/// A connected part of the region. No diffusion passes between parts, so each is solved in its own bounding box.
struct RegionPart {
    Rect box; ///< in blocks
    Plane<uint8_t> blocks;
    std::vector<int> points; ///< indices

    /// The box in a plane's samples, not clipped to the picture.
    [[nodiscard]] Rect rect(int plane) const;

    template <class T>
    [[nodiscard]] Inpainter<T> inpainter(const Residual& residual, int plane) const
    {
        const Rect corner = rect(plane);
        std::vector<Position> positions;
        for (const int index : points) {
            const Position at = residual.points[index].position;
            positions.push_back({(at.x >> plane_shift(plane)) - corner.x, (at.y >> plane_shift(plane)) - corner.y});
        }
        return {blocks, block_shift - plane_shift(plane), std::move(positions)};
    }
};

std::vector<RegionPart> region_parts(const Residual& residual);

void add_residual(const Residual& residual, int step, Picture& picture);

} // namespace dm::modelvideo
