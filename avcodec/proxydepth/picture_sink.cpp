#include "avcodec/proxydepth/gaps.h"
#include "avcodec/proxydepth/picture_coder.h"

namespace dm::proxydepth {

bool PictureSink::wants(const Rect& rect) const
{
    return std::ranges::any_of(placements_,
                               [&](const Placement& each) { return !each.source.intersection(rect).empty(); });
}

void PictureSink::put(PlaneView<const uint16_t> pixels, int x, int y) const
{
    for (const Placement& placement : placements_) {
        const Rect part = placement.source.intersection({x, y, pixels.width(), pixels.height()});
        if (!part.empty())
            frame_.set_depth(pixels.crop({part.x - x, part.y - y, part.width, part.height}),
                             placement.x + part.x - placement.source.x, placement.y + part.y - placement.source.y);
    }
}

void PictureSink::fill_uncovered(const Sequence& sequence) const
{
    const auto [width, height] = frame_.size();
    std::vector<Rect> covered;
    for (const Placement& placement : placements_)
        for (const Rect& tile : sequence.tiles)
            if (const Rect part = placement.source.intersection(tile); !part.empty())
                covered.push_back({placement.x + part.x - placement.source.x, placement.y + part.y - placement.source.y,
                                   part.width, part.height});
    const std::vector<uint16_t> holes(width, sequence.hole);
    for_each_gap({width, height}, covered, [&](int x, int y, int length) {
        frame_.set_depth({holes.data(), length, 1, 0}, x, y);
    });
}

} // namespace dm::proxydepth
