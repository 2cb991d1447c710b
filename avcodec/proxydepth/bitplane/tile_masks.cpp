#include "avcodec/proxydepth/bitplane/tile_masks.h"

namespace dm::proxydepth {
namespace {

/// Sets the pixels whose code passes the test. Stretches of the code `common` are passed over quickly.
template <class Test>
void mark_codes(PlaneView<const uint16_t> depth, uint16_t common, const Test& test, BitMask& mask)
{
    constexpr int stretch = 32;
    for (int y = 0; y < depth.height(); ++y)
        for (int x = 0; x < depth.width(); x += stretch) {
            const std::span codes(depth.row(y) + x, std::min(stretch, depth.width() - x));
            uint16_t differences = 0;
            for (const uint16_t code : codes)
                differences |= code ^ common;
            if (differences == 0 && !test(common))
                continue;
            uint64_t bits = 0;
            for (size_t index = 0; index < codes.size(); ++index)
                bits |= uint64_t{test(codes[index])} << index;
            BitMask::add(mask.row(y), x, bits);
        }
}

} // namespace

Rect bounds_of(const BitMask& mask)
{
    auto [left, top] = mask.size();
    int right = 0;
    int bottom = 0;
    for (int y = 0; y < mask.size().height; ++y)
        for (int x = 0; x < mask.size().width; x += 64)
            if (const uint64_t bits = BitMask::window(mask.row(y), x); bits != 0) {
                left = std::min(left, x + std::countr_zero(bits));
                right = std::max(right, x + 64 - std::countl_zero(bits));
                top = std::min(top, y);
                bottom = y + 1;
            }
    return bottom == 0 ? Rect{} : Rect{left, top, right - left, bottom - top};
}

void TileMasks::clear(Size size, const DepthEncoding& encoding)
{
    layers.resize(std::max<size_t>(encoding.invalid.size(), 1));
    for (BitMask& layer : layers) {
        if (layer.size() == size)
            layer.clear();
        else
            layer = BitMask(size);
    }
}

void TileMasks::find(PlaneView<const uint16_t> depth, const DepthEncoding& encoding)
{
    clear(depth.size(), encoding);
    mark_codes(
        depth, encoding.hole(), [&](uint16_t code) { return !encoding.is_invalid(code); }, layers[0]);
    for (size_t index = 1; index < layers.size(); ++index)
        mark_codes(
            depth, encoding.hole(), [&](uint16_t code) { return code == encoding.invalid[index]; }, layers[index]);
}

void TileMasks::paint_holes(PlaneView<uint16_t> picture, const DepthEncoding& encoding) const
{
    picture.fill(encoding.hole());
    for (size_t index = 1; index < layers.size(); ++index)
        for_each_set(layers[index], [&](int x, int y) { picture(x, y) = encoding.invalid[index]; });
}

} // namespace dm::proxydepth
