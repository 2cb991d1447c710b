// Predicting from the proxy and from other views. Before a tile is coded, a block may have its history replaced by
// something nearer to the new frame. The band coder itself knows nothing of it.
#pragma once

#include "avcodec/proxydepth/predictive/tile_state.h"
#include "avcodec/proxydepth/proxy_views.h"

namespace dm::proxydepth {

/// What a tile has to predict from, beside its own past.
struct GuideSources {
    const ProxyView* proxy;               ///< may be null
    int x, y;                             ///< the tile's corner in the view
    int body_depth;                       ///< in codes: a pixel this near to the proxy is taken to move with it
    PlaneView<const uint16_t> other_view; ///< codes for the tile's pixels, 0 for none; may be empty
};

/// Indices for the pixels of a block, step by step.
using BlockIndices = std::array<Lanes, block_steps>;

/// The last frame's indices, with 0 for a hole.
BlockIndices last_indices(const TileState& tile, int band, int block);

/// Calls visit(x, y, index) for each valid pixel of the last frame.
template <class Visit>
void for_each_last_index(const TileState& tile, const Visit& visit)
{
    for (int band = 0; band < tile.grid.bands(); ++band)
        for (int block = 0; block < tile.grid.blocks(); ++block) {
            if (!tile.block_memory(block, band).has_history)
                continue;
            const BlockIndices indices = last_indices(tile, band, block);
            for (int row = 0; row < band_rows; ++row)
                for (int step = 0; step < block_steps; ++step)
                    if (indices[step][row] != 0)
                        visit(block * block_steps + step - band_skew * row, band * band_rows + row, indices[step][row]);
        }
}

/// In the order in which a block says yes or no to them.
inline constexpr std::array guided_references{Reference::moved, Reference::proxy, Reference::other_view};

class Guide {
public:
    /// Call it once the value table has grown, and before any history is replaced.
    void start(const TileState& tile, const GuideSources& sources);

    /// Whether that reference has anything for a block.
    [[nodiscard]] bool offers(Reference reference, int band, int block) const;
    /// The pixels of a reference that is on offer.
    BlockIndices pixels(Reference reference, int band, int block);

    /// Codes the choice for each block that has one, and replaces the history. The decoder passes any `choices`.
    template <class Coder>
    void apply(Coder& coder, TileState& tile, const Plane<Reference>& choices);

private:
    /// The cells of this many pixels a side move as one.
    static constexpr int cell_side = 8;
    /// A body is never quite its proxy, so the motion reaches this many cells further.
    static constexpr int cell_reach = 3;

    struct Cell {
        int triangle = no_triangle;
        int code = 0;
        int distance = cell_reach + 1; ///< in cells, from one that the proxy covers
    };

    void find_cells();
    void draw_moved();
    void move_cell(int column, int row);
    [[nodiscard]] int16_t pixel(Reference reference, int x, int y) const;
    [[nodiscard]] bool is_near_proxy(int band, int block) const;
    [[nodiscard]] bool is_seen_by_other_view(int band, int block) const;
    [[nodiscard]] int index_near(int value) const;

    const TileState* tile_ = nullptr;
    GuideSources sources_{};
    Plane<Cell> cells_;
    Rect area_; ///< the cells in reach, in pixels
    bool has_moved_ = false;
    /// Indices in raster order, with a margin of holes all round.
    Plane<int16_t> last_, moved_;
};

} // namespace dm::proxydepth
