#include "avcodec/proxydepth/predictive/predictive_coder.h"
#include "avcodec/proxydepth/predictive/tile_decoder.h"
#include "avcodec/proxydepth/predictive/tile_runner.h"

namespace dm::proxydepth {
namespace {

class PredictiveDecoder final : public PictureDecoder {
public:
    PredictiveDecoder(const Executor& executor, const Sequence& sequence)
        : runner_(executor, sequence), tiles_(sequence.tiles.size())
    {
    }

    void decode(const PictureContext& context, ByteReader& payload, const PictureSink& sink) override
    {
        const unsigned tools = payload.ranged(0, tool_proxy | tool_other_views, "its set of tools");
        std::vector<ByteSpan> coded(tiles_.size());
        for (ByteSpan& tile : coded)
            tile = payload.block();
        ++picture_number_;
        const auto decode_tile = [&](size_t index, const GuideSources* sources) -> const TileState& {
            const Rect& rect = runner_.sequence().tiles[index];
            TileDecoder& tile = open_tile(index, context.is_key);
            tile.decode(coded[index], sources,
                        [&](PlaneView<const uint16_t> rows, int top) { sink.put(rows, rect.x, rect.y + top); });
            return tile.state();
        };
        runner_.run(
            context, tools, [&](const Rect& rect) { return sink.wants(rect); },
            [&](size_t index) { return !coded[index].empty() && (coded[index][0] & guided_tile) != 0; }, decode_tile);
    }

private:
    struct Tile {
        std::unique_ptr<TileDecoder> decoder;
        int64_t picture_number = -1; ///< of the last picture in which it was decoded
    };

    TileDecoder& open_tile(size_t index, bool is_key)
    {
        const Sequence& sequence = runner_.sequence();
        Tile& tile = tiles_[index];
        if (!is_key && tile.picture_number != picture_number_ - 1)
            fail_data("the views chosen with -views need pixels that they did not need at the last key frame");
        if (!tile.decoder)
            tile.decoder = std::make_unique<TileDecoder>(
                sequence.tiles[index].size(), static_cast<Effort>(sequence.method), sequence.hole, sequence.bit_depth);
        else if (is_key)
            tile.decoder->reset();
        tile.picture_number = picture_number_;
        return *tile.decoder;
    }

    TileRunner runner_;
    std::vector<Tile> tiles_;
    int64_t picture_number_ = 0;
};

} // namespace

std::unique_ptr<PictureDecoder> make_predictive_decoder(const Executor& executor, const Sequence& sequence)
{
    return std::make_unique<PredictiveDecoder>(executor, sequence);
}

} // namespace dm::proxydepth
