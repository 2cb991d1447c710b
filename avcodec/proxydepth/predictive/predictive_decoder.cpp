#include "avcodec/proxydepth/predictive/predictive_coder.h"
#include "avcodec/proxydepth/predictive/tile_decoder.h"
#include "avcodec/proxydepth/predictive/tile_proxies.h"

namespace dm::proxydepth {
namespace {

class PredictiveDecoder final : public PictureDecoder {
public:
    PredictiveDecoder(const Executor& executor, const Sequence& sequence)
        : executor_(executor), sequence_(sequence), tiles_(sequence.tiles.size())
    {
    }

    void decode(const PictureContext& context, ByteReader& payload, const PictureSink& sink) override
    {
        const bool uses_proxy = !context.scene.pose.empty() && payload.ranged(0, 1, "the use of the proxy") != 0;
        proxies_.draw(executor_, context, sequence_, uses_proxy, [&](const Rect& rect) { return sink.wants(rect); });
        std::vector<ByteSpan> coded(tiles_.size());
        for (ByteSpan& tile : coded)
            tile = payload.block();
        executor_.run(static_cast<int>(tiles_.size()), [&](int index) {
            const Rect& rect = sequence_.tiles[index];
            std::optional<TileDecoder>& tile = tiles_[index];
            if (!sink.wants(rect)) {
                tile.reset();
                return;
            }
            if (!tile && !context.is_key)
                fail_data("the views chosen with -views moved to other pixels between two key frames");
            if (!tile)
                tile.emplace(rect.size(), static_cast<Effort>(sequence_.method), sequence_.hole, sequence_.bit_depth);
            else if (context.is_key)
                tile->reset();
            tile->decode(coded[index], proxies_.window(index),
                         [&](PlaneView<const uint16_t> rows, int top) { sink.put(rows, rect.x, rect.y + top); });
        });
    }

private:
    const Executor& executor_;
    Sequence sequence_;
    TileProxies proxies_;
    std::vector<std::optional<TileDecoder>> tiles_;
};

} // namespace

std::unique_ptr<PictureDecoder> make_predictive_decoder(const Executor& executor, const Sequence& sequence)
{
    return std::make_unique<PredictiveDecoder>(executor, sequence);
}

} // namespace dm::proxydepth
