#include "avcodec/proxydepth/bitplane/proxy_tiles.h"

#include "avcodec/proxydepth/proxy_views.h"

namespace dm::proxydepth {
namespace {

class ProxyTiles {
public:
    ProxyTiles(const Executor& executor, const Sequence& sequence, ProxyTileMaker make_tile)
        : executor_(executor), sequence_(sequence), make_tile_(std::move(make_tile)), coders_(sequence.tiles.size())
    {
    }

    /// Calls action(index, rect, coder, frame) for each tile that `wants`, on the executor's threads.
    template <class Wants, class Action>
    void run(const PictureContext& context, bool uses_proxy, const Wants& wants, const Action& action)
    {
        draw_views(context, uses_proxy, wants);
        executor_.run(static_cast<int>(coders_.size()), [&](int index) {
            const Rect& rect = sequence_.tiles[index];
            std::unique_ptr<ProxyTileCoder>& coder = coders_[index];
            if (!wants(rect)) {
                coder.reset();
                return;
            }
            if (!coder && !context.is_key)
                fail_data("the views chosen with -views moved to other pixels between two key frames");
            if (!coder)
                coder = make_tile_();
            const std::vector<DrawnView> proxy = drawn_in(rect, context.rig);
            action(index, rect, *coder,
                   TileFrame{context.is_key, context.rig.depth, (1 << sequence_.bit_depth) - 1, proxy});
        });
    }

private:
    template <class Wants>
    void draw_views(const PictureContext& context, bool uses_proxy, const Wants& wants)
    {
        drawn_.assign(context.rig.views.size(), nullptr);
        // Every frame counts as a key frame here, because nothing needs the proxy's motion.
        if (!uses_proxy || !views_.set_scene(context.scene, context.rig, sequence_.bit_depth, true))
            return;
        executor_.run(static_cast<int>(drawn_.size()), [&](int index) {
            const View& view = context.rig.views[index];
            const auto needs_view = [&](const Rect& tile) {
                return !tile.intersection(view.rect).empty() && wants(tile);
            };
            if (view.camera && !view.missing && std::ranges::any_of(sequence_.tiles, needs_view))
                drawn_[index] = &views_.draw(index);
        });
    }

    [[nodiscard]] std::vector<DrawnView> drawn_in(const Rect& tile, const Rig& rig) const
    {
        std::vector<DrawnView> proxy;
        for (size_t index = 0; index < drawn_.size(); ++index)
            if (const Rect& view = rig.views[index].rect; drawn_[index] && !view.intersection(tile).empty())
                proxy.push_back({view.x - tile.x, view.y - tile.y, &drawn_[index]->raster, drawn_[index]->codes});
        return proxy;
    }

    const Executor& executor_;
    Sequence sequence_;
    ProxyTileMaker make_tile_;
    std::vector<std::unique_ptr<ProxyTileCoder>> coders_;
    ProxyViews views_;
    std::vector<const ProxyView*> drawn_;
};

class ProxyTileEncoder final : public PictureEncoder {
public:
    ProxyTileEncoder(const Executor& executor, const Sequence& sequence, bool uses_proxy, ProxyTileMaker make_tile)
        : tiles_(executor, sequence, std::move(make_tile)), uses_proxy_(uses_proxy), coded_(sequence.tiles.size())
    {
    }

    void encode(const PictureContext& context, PlaneView<const uint16_t> depth, const Tolerance& /*tolerance*/,
                Bytes& payload) override
    {
        tiles_.run(
            context, uses_proxy_, [](const Rect&) { return true; },
            [&](int index, const Rect& rect, ProxyTileCoder& coder, const TileFrame& frame) {
                coded_[index].clear();
                ByteWriter writer(coded_[index]);
                coder.encode(frame, depth.crop(rect), writer);
            });
        ByteWriter writer(payload);
        writer.varint(uses_proxy_);
        for (const Bytes& tile : coded_)
            writer.block(tile);
    }

private:
    ProxyTiles tiles_;
    bool uses_proxy_;
    std::vector<Bytes> coded_;
};

class ProxyTileDecoder final : public PictureDecoder {
public:
    ProxyTileDecoder(const Executor& executor, const Sequence& sequence, ProxyTileMaker make_tile)
        : tiles_(executor, sequence, std::move(make_tile)), pictures_(sequence.tiles.size())
    {
    }

    void decode(const PictureContext& context, ByteReader& payload, const PictureSink& sink) override
    {
        const bool uses_proxy = payload.ranged(0, 1, "the proxy flag") != 0;
        std::vector<ByteSpan> coded(pictures_.size());
        for (ByteSpan& tile : coded)
            tile = payload.block();
        tiles_.run(
            context, uses_proxy, [&](const Rect& rect) { return sink.wants(rect); },
            [&](int index, const Rect& rect, ProxyTileCoder& coder, const TileFrame& frame) {
                ByteReader reader(coded[index], "a tile");
                pictures_[index].resize(rect.size());
                coder.decode(frame, reader, pictures_[index]);
                sink.put(pictures_[index], rect.x, rect.y);
            });
    }

private:
    ProxyTiles tiles_;
    std::vector<Plane<uint16_t>> pictures_;
};

} // namespace

std::unique_ptr<PictureEncoder> make_proxy_tile_encoder(const Executor& executor, const Sequence& sequence,
                                                        bool uses_proxy, ProxyTileMaker make_tile)
{
    return std::make_unique<ProxyTileEncoder>(executor, sequence, uses_proxy, std::move(make_tile));
}

std::unique_ptr<PictureDecoder> make_proxy_tile_decoder(const Executor& executor, const Sequence& sequence,
                                                        ProxyTileMaker make_tile)
{
    return std::make_unique<ProxyTileDecoder>(executor, sequence, std::move(make_tile));
}

} // namespace dm::proxydepth
