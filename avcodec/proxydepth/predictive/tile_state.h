// What the encoder and the decoder of one tile both know. A tile is a rectangle of a view, coded on its own.
#pragma once

#include "avcodec/proxydepth/predictive/count_model.h"
#include "avcodec/proxydepth/predictive/escape.h"
#include "avcodec/proxydepth/predictive/mix_model.h"
#include "avcodec/proxydepth/predictive/value_table.h"
#include "avcodec/proxydepth/predictive/weights.h"

#include <optional>

namespace dm::proxydepth {

/// The first byte of a tile's data.
enum class TileKind : uint8_t {
    narrow, ///< coded, with one rANS state
    wide,   ///< coded, with sixteen
    stored, ///< plain samples, for what does not compress; the tile then starts afresh, as at a key frame
};

/// Added to a coded tile's kind if any of its blocks has another Reference than `last`.
inline constexpr uint8_t guided_tile = 4;

/// What a block's history is made to be.
enum class Reference : uint8_t {
    last,       ///< left as it is
    moved,      ///< the last frame, moved as the proxy moved
    proxy,      ///< the proxy's own depth and silhouette
    other_view, ///< a view coded before, as this camera would see it
};

enum class BlockMode : uint8_t {
    empty,  ///< no valid pixel
    repeat, ///< every pixel is as it was in the last frame
    coded,
};

struct Block {
    BlockMode mode = BlockMode::empty;
    int quantiser = 1; ///< residuals count in units of this many indices
};

/// What a block had in the last frame. It is the context of its next mode and quantiser.
struct BlockMemory {
    BlockMode mode = BlockMode::empty;
    bool has_history = false; ///< if not, its history is all zeros
    Reference reference = Reference::last;
    uint16_t quantiser = 0;
};

/// Per pixel, from earlier frames. It is updated in place, as each pixel is coded.
enum class Past {
    last, ///< the last valid index, or 0; in the fast preset, the last index even if that was a hole
    mean, ///< the running mean minus `last`, in 1/64
    info, ///< a running mean of the error, above the Info bits
};

/// The low bits of Past::info. The rest is the error, in 1/4 quantiser.
enum Info : int16_t {
    info_age = 3, ///< for how many frames the running mean has run
    info_repeated = 4,
    info_like_west = 8,
    info_like_north = 16,
    info_valid = 32,
    info_valid_earlier = 64,
};
inline constexpr int info_bits = 7;

/// Per pixel of the band being coded. The fast preset has one field of its own in their place.
enum class Now {
    value,      ///< the index, or 0 for a hole
    error,      ///< how far the prediction was off, in 1/16 quantiser
    validity,   ///< two bits for each pixel of the row so far, the latest lowest: valid now, and valid before
    area,       ///< a running mean of `error`
    innovation, ///< the value minus the running mean, in 1/64
    advantage,  ///< a running mean of how much better time predicts than space
    repeats,    ///< a running mean of how often the last value came again
    miss,       ///< the value minus the prediction, in 1/64
};

constexpr int past_fields(Effort effort)
{
    return effort == Effort::fast ? 1 : 3;
}

constexpr int now_fields(Effort effort)
{
    return effort == Effort::fast ? 1 : effort == Effort::medium ? 7 : 8;
}

/// All that adapts as a tile is coded, apart from the pixels' history.
struct TileModels {
    ValueTable table;
    Weights weights;
    EscapeModel escapes;
    std::array<AdaptiveBit, 54> empty_odds;
    std::array<AdaptiveBit, 27> repeat_odds;
    std::array<AdaptiveBit, 8> same_quantiser_odds;
    std::array<std::array<AdaptiveBit, 3>, 128> reference_odds;
    AdaptiveNumber quantiser_change;
    int last_quantiser = 1;
};

class TileState : public TileModels {
public:
    TileState(Size size, Effort tile_effort);

    /// Forgets everything, for a key frame. It keeps the memory, which is dearer to get than to clear.
    void reset();
    /// Clears the record above the first band.
    void start_bands();
    /// Codes the mode and the quantiser of each block, and forgets the history of those that are empty.
    template <class Coder>
    void code_blocks(Coder& coder, int band);
    /// Codes the values to add to the table, and renumbers the history to match.
    template <class Coder>
    void grow_table(Coder& coder, std::vector<uint16_t> added);

    BandGrid grid;
    Effort effort;
    std::vector<Block> blocks;
    Plane<BlockMemory> block_memory;
    BandStore history;
    BandStore record;
    std::vector<uint8_t> record_is_clear; ///< per block
    Lanes recent_value{};                 ///< the last valid index of each row of the band
    std::optional<CountModel> counts;
    std::optional<MixModel> mixer;

private:
    std::vector<uint16_t> new_indices_;
};

/// Indices for the pixels of a block, step by step.
using BlockIndices = std::array<Lanes, block_steps>;

/// The last frame's indices, with 0 for a hole.
BlockIndices last_indices(const TileState& tile, int band, int block);

/// Calls visit(x, y, index, info) for each position of the blocks that have a history, outside the tile too. A hole
/// has the index 0. The fast preset has no info, and gives 0.
template <class Visit>
void for_each_last_pixel(const TileState& tile, const Visit& visit)
{
    const bool has_info = tile.effort != Effort::fast;
    const int stride = tile.history.step_stride();
    for (int band = 0; band < tile.grid.bands(); ++band)
        for (int block = 0; block < tile.grid.blocks(); ++block) {
            if (!tile.block_memory(block, band).has_history)
                continue;
            const int16_t* info =
                tile.history.column(band, block * block_steps) + static_cast<int>(Past::info) * column_height;
            const BlockIndices indices = last_indices(tile, band, block);
            for (int row = 0; row < band_rows; ++row)
                for (int step = 0; step < block_steps; ++step)
                    visit(block * block_steps + step - band_skew * row, band * band_rows + row, indices[step][row],
                          has_info ? info[step * stride + row] : int16_t{0});
        }
}

} // namespace dm::proxydepth
