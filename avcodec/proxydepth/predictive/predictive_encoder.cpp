#include "avcodec/proxydepth/predictive/guarded_tile_encoder.h"
#include "avcodec/proxydepth/predictive/predictive_coder.h"
#include "avcodec/proxydepth/predictive/tile_runner.h"

namespace dm::proxydepth {
namespace {

class PredictiveEncoder final : public PictureEncoder {
public:
    PredictiveEncoder(const Executor& executor, const Sequence& sequence, int key_interval, unsigned tools)
        : runner_(executor, sequence), key_interval_(key_interval), tools_(tools), tiles_(sequence.tiles.size()),
          coded_(sequence.tiles.size())
    {
    }

    void encode(const PictureContext& context, PlaneView<const uint16_t> depth, const Tolerance& tolerance,
                Bytes& payload) override
    {
        const auto encode_tile = [&](size_t index, const GuideSources* sources) -> const TileState& {
            const Rect& rect = runner_.sequence().tiles[index];
            std::optional<GuardedTileEncoder>& tile = tiles_[index];
            if (!tile)
                tile.emplace(rect.size(), static_cast<Effort>(runner_.sequence().method), key_interval_);
            else if (context.is_key)
                tile->reset();
            tile->encode(depth.crop(rect), tolerance.crop(rect), sources, coded_[index]);
            return tile->state();
        };
        const unsigned tools = context.scene.pose.empty() ? tools_ & ~tool_proxy : tools_;
        runner_.run(
            context, tools, [](const Rect&) { return true; },
            [&](size_t index) { return context.is_key || !tiles_[index] || tiles_[index]->may_use_guide(); },
            encode_tile);
        ByteWriter writer(payload);
        writer.u8(tools);
        for (const Bytes& tile : coded_)
            writer.block(tile);
    }

private:
    TileRunner runner_;
    int key_interval_;
    unsigned tools_;
    std::vector<std::optional<GuardedTileEncoder>> tiles_;
    std::vector<Bytes> coded_;
};

} // namespace

std::unique_ptr<PictureEncoder> make_predictive_encoder(const Executor& executor, const Sequence& sequence,
                                                        int key_interval, const DMProxyDepthOptions& options)
{
    const unsigned tools =
        (options.proxy == DM_PROXY_AUTO ? tool_proxy : 0) | (options.inter_view ? tool_other_views : 0);
    return std::make_unique<PredictiveEncoder>(executor, sequence, key_interval, tools);
}

} // namespace dm::proxydepth
