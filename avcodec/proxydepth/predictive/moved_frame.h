// The last frame of a tile, moved as the proxy moved.
#pragma once

#include "avcodec/proxydepth/predictive/cell_motion.h"
#include "avcodec/proxydepth/predictive/tile_state.h"
#include "model/body/proxy_depth.h"

namespace dm::proxydepth {

class MovedFrame {
public:
    struct Pixel {
        int16_t index;
        int16_t fraction; ///< of an index, in 1/64
        int16_t info;     ///< the Past::info of where it came from, or 0 if it is no part of the body
    };

    /// Starts from the last frame as it is.
    void start(const TileState& tile);
    /// Moves the cell at (x, y), where the proxy has that code. Pixels within `body_depth` codes of it are the body.
    /// Cells come in raster order.
    void move_cell(int x, int y, int code, const TriangleMotion& motion, int body_depth);

    [[nodiscard]] const int16_t* indices(int x, int y) const { return &moved_(x + margin, y + margin); }
    [[nodiscard]] Pixel pixel(int x, int y) const
    {
        return {moved_(x + margin, y + margin), fractions_(x + margin, y + margin),
                moved_info_(x + margin, y + margin)};
    }

private:
    /// Room for the skew of a block, and for a cell that comes from outside the tile.
    static constexpr int margin = 48;

    const TileState* tile_ = nullptr;
    std::vector<Rect> written_; ///< outside these, `last_`, `moved_` and `moved_info_` are zeros
    Plane<int16_t> last_, last_info_, moved_, fractions_, moved_info_;
};

} // namespace dm::proxydepth
