// Predicting from the proxy and from other views. Before a tile is coded, a block may have its history replaced by
// something nearer to the new frame. The band coder itself knows nothing of it.
#pragma once

#include "avcodec/proxydepth/predictive/moved_frame.h"
#include "avcodec/proxydepth/proxy_views.h"

namespace dm::proxydepth {

/// What a tile has to predict from, beside its own past.
struct GuideSources {
    const ProxyView* proxy;               ///< may be null
    int x, y;                             ///< the tile's corner in the view
    int body_depth;                       ///< in codes: a pixel this near to the proxy is taken to move with it
    PlaneView<const uint16_t> other_view; ///< codes for the tile's pixels, 0 for none; may be empty
};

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
    /// A body is never quite its proxy, so the motion reaches this many cells further.
    static constexpr int cell_reach = 3;

    struct Cell {
        int triangle = no_triangle;
        int code = 0;
        int distance = cell_reach + 1; ///< in cells, from one that the proxy covers
    };

    void find_cells();
    void draw_moved();
    void replace_history(TileState& tile, Reference reference, int band, int block);
    [[nodiscard]] int16_t pixel(Reference reference, int x, int y) const;
    [[nodiscard]] bool is_near_proxy(int band, int block) const;
    [[nodiscard]] bool is_seen_by_other_view(int band, int block) const;

    const TileState* tile_ = nullptr;
    GuideSources sources_{};
    Plane<Cell> cells_;
    Rect area_; ///< the cells in reach, in pixels
    bool has_moved_ = false;
};

} // namespace dm::proxydepth
