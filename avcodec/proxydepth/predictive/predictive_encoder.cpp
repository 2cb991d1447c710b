#include "avcodec/proxydepth/predictive/predictive_coder.h"
#include "avcodec/proxydepth/predictive/tile_encoder.h"

namespace dm::proxydepth {
namespace {

class PredictiveEncoder final : public PictureEncoder {
public:
    PredictiveEncoder(const Executor& executor, const Sequence& sequence, int key_interval)
        : executor_(executor), sequence_(sequence), key_interval_(key_interval), tiles_(sequence.tiles.size()),
          coded_(sequence.tiles.size())
    {
    }

    void encode(const PictureContext& context, PlaneView<const uint16_t> depth, const Tolerance& tolerance,
                Bytes& payload) override
    {
        executor_.run(static_cast<int>(tiles_.size()), [&](int index) {
            const Rect& rect = sequence_.tiles[index];
            std::optional<TileEncoder>& tile = tiles_[index];
            if (!tile)
                tile.emplace(rect.size(), static_cast<Effort>(sequence_.method), key_interval_);
            else if (context.is_key)
                tile->reset();
            tile->encode(depth.crop(rect), tolerance.crop(rect), coded_[index]);
        });
        for (const Bytes& tile : coded_)
            ByteWriter(payload).block(tile);
    }

private:
    const Executor& executor_;
    Sequence sequence_;
    int key_interval_;
    std::vector<std::optional<TileEncoder>> tiles_;
    std::vector<Bytes> coded_;
};

} // namespace

std::unique_ptr<PictureEncoder> make_predictive_encoder(const Executor& executor, const Sequence& sequence,
                                                        int key_interval)
{
    return std::make_unique<PredictiveEncoder>(executor, sequence, key_interval);
}

} // namespace dm::proxydepth
