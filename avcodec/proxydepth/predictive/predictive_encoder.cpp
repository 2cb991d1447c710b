#include "avcodec/proxydepth/predictive/predictive_coder.h"
#include "avcodec/proxydepth/predictive/tile_encoder.h"
#include "avcodec/proxydepth/predictive/tile_proxies.h"

namespace dm::proxydepth {
namespace {

class PredictiveEncoder final : public PictureEncoder {
public:
    PredictiveEncoder(const Executor& executor, const Sequence& sequence, int key_interval, bool may_use_proxy)
        : executor_(executor), sequence_(sequence), key_interval_(key_interval), may_use_proxy_(may_use_proxy),
          tiles_(sequence.tiles.size()), coded_(sequence.tiles.size())
    {
    }

    void encode(const PictureContext& context, PlaneView<const uint16_t> depth, const Tolerance& tolerance,
                Bytes& payload) override
    {
        if (!context.scene.pose.empty())
            ByteWriter(payload).u8(may_use_proxy_);
        proxies_.draw(executor_, context, sequence_, may_use_proxy_ && !context.scene.pose.empty(),
                      [](const Rect&) { return true; });
        executor_.run(static_cast<int>(tiles_.size()), [&](int index) {
            const Rect& rect = sequence_.tiles[index];
            std::optional<TileEncoder>& tile = tiles_[index];
            if (!tile)
                tile.emplace(rect.size(), static_cast<Effort>(sequence_.method), key_interval_);
            else if (context.is_key)
                tile->reset();
            tile->encode(depth.crop(rect), tolerance.crop(rect), proxies_.window(index), coded_[index]);
        });
        for (const Bytes& tile : coded_)
            ByteWriter(payload).block(tile);
    }

private:
    const Executor& executor_;
    Sequence sequence_;
    int key_interval_;
    bool may_use_proxy_;
    TileProxies proxies_;
    std::vector<std::optional<TileEncoder>> tiles_;
    std::vector<Bytes> coded_;
};

} // namespace

std::unique_ptr<PictureEncoder> make_predictive_encoder(const Executor& executor, const Sequence& sequence,
                                                        int key_interval, bool may_use_proxy)
{
    return std::make_unique<PredictiveEncoder>(executor, sequence, key_interval, may_use_proxy);
}

} // namespace dm::proxydepth
