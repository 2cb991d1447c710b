// Predicting from the proxy. Before a tile is coded, each block near the proxy may have its history replaced by
// something nearer to the new frame. The band coder itself knows nothing of it.
#pragma once

#include "avcodec/proxydepth/predictive/tile_state.h"
#include "avcodec/proxydepth/proxy_views.h"

namespace dm::proxydepth {

/// What a tile has of the proxy.
struct ProxyWindow {
    const ProxyView& view;
    int x, y;       ///< the tile's corner in the view
    int body_depth; ///< in codes: a pixel this near to the proxy is taken to move with it
};

/// Indices for the pixels of a block, step by step.
using BlockIndices = std::array<Lanes, block_steps>;

/// The last frame's indices, with 0 for a hole.
BlockIndices last_indices(const TileState& tile, int band, int block);

class Guide {
public:
    /// Call it once the value table has grown, and before any history is replaced.
    void start(const TileState& tile, const ProxyWindow& proxy);

    /// Whether the proxy is near enough to a block to offer it that reference.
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
    void draw_proxy();
    [[nodiscard]] int index_near(int value) const;

    const TileState* tile_ = nullptr;
    std::optional<ProxyWindow> proxy_;
    Plane<Cell> cells_;
    Rect area_; ///< the cells in reach, in pixels
    bool has_moved_ = false;
    bool has_proxy_ = false;
    /// Indices in raster order, with a margin of holes all round.
    Plane<int16_t> last_, moved_, drawn_;
};

} // namespace dm::proxydepth
