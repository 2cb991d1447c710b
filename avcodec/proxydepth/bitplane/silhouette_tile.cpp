#include "avcodec/proxydepth/bitplane/silhouette_tile.h"

#include "avcodec/proxydepth/bitplane/tile_masks.h"
#include "avcodec/proxydepth/mask_coder.h"

namespace dm::proxydepth {
namespace {

int count_mismatches(const BitMask& a, const BitMask& b)
{
    int count = 0;
    for (int y = 0; y < a.size().height; ++y)
        for (int x = 0; x < a.size().width; x += 64)
            if (const uint64_t bits = BitMask::window(a.row(y), x) ^ BitMask::window(b.row(y), x); bits != 0)
                count += std::popcount(bits);
    return count;
}

class SilhouetteTile final : public ProxyTileCoder {
public:
    void encode(const TileFrame& frame, PlaneView<const uint16_t> depth, ByteWriter& writer) override
    {
        start(frame, depth.size());
        masks_.find(depth, frame.encoding);
        guess_.assign(depth.size(), bounds_of(masks_.valid()), frame.proxy);
        guess_.choose_rule(depth, frame.encoding).write(writer);

        const bool proxy_is_nearer =
            count_mismatches(masks_.valid(), silhouette_) <= count_mismatches(masks_.valid(), earlier_.valid());
        RangeEncoder coder;
        coder.code_bits(proxy_is_nearer, 1);
        for (size_t layer = 0; layer < masks_.layers.size(); ++layer)
            mask_coder_.encode(coder, masks_.layers[layer], references(layer, proxy_is_nearer));
        writer.bytes(coder.finish());
    }

    void decode(const TileFrame& frame, ByteReader& reader, PlaneView<uint16_t> picture) override
    {
        start(frame, picture.size());
        const UncoveredRule rule = UncoveredRule::read(reader);
        RangeDecoder coder(reader.rest());
        const bool proxy_is_nearer = coder.code_bits(0, 1) != 0;
        masks_.clear(picture.size(), frame.encoding);
        for (size_t layer = 0; layer < masks_.layers.size(); ++layer)
            mask_coder_.decode(coder, masks_.layers[layer], references(layer, proxy_is_nearer));

        guess_.assign(picture.size(), bounds_of(masks_.valid()), frame.proxy);
        masks_.paint_holes(picture, frame.encoding);
        for_each_set(masks_.valid(), [&](int x, int y) {
            picture(x, y) = valid_code(guess_.at(x, y, rule), 1, frame.encoding, frame.max_code);
        });
    }

private:
    void start(const TileFrame& frame, Size size)
    {
        std::swap(masks_, earlier_);
        if (frame.is_key) {
            mask_coder_.reset();
            earlier_.clear(size, frame.encoding);
            silhouette_ = BitMask(size);
        }
        while (earlier_.layers.size() < frame.encoding.invalid.size())
            earlier_.layers.emplace_back(size);
        silhouette_.clear();
        for_each_covered(size, frame.proxy, [&](int x, int y, uint16_t) { silhouette_.set(x, y, true); });
    }

    [[nodiscard]] MaskReferences references(size_t layer, bool proxy_is_nearer) const
    {
        if (layer > 0)
            return {earlier_.layers[layer], masks_.valid()};
        return proxy_is_nearer ? MaskReferences{silhouette_, earlier_.valid()}
                               : MaskReferences{earlier_.valid(), silhouette_};
    }

    MaskCoder mask_coder_;
    TileMasks masks_, earlier_;
    BitMask silhouette_;
    ProxyGuess guess_;
};

} // namespace

std::unique_ptr<ProxyTileCoder> make_silhouette_tile()
{
    return std::make_unique<SilhouetteTile>();
}

} // namespace dm::proxydepth
