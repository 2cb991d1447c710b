#pragma once

#include "avcodec/proxydepth/predictive/band_coder.h"
#include "avcodec/proxydepth/predictive/index_map.h"

namespace dm::proxydepth {

/// Codes one tile from a key frame up to the next.
class TileEncoder {
public:
    TileEncoder(Size size, Effort effort, int key_interval);

    /// Forgets everything, for a key frame.
    void reset();
    /// Replaces `out` by the tile's data.
    void encode(PlaneView<const uint16_t> source, const Tolerance& tolerance, Bytes& out);

private:
    void load_band(PlaneView<const uint16_t> source, const Tolerance& tolerance, int band);
    void plan_block(int band, int index);
    [[nodiscard]] BandTargets targets() const;
    [[nodiscard]] Predictors train(PlaneView<const uint16_t> source, const Tolerance& tolerance);
    void write_streams(ByteSpan side, const ShareList& shares, Bytes& out) const;

    TileState tile_;
    IndexMap indices_;
    int key_interval_;
    int frame_ = 0;
    bool is_lossless_ = true;
    std::vector<Lanes> low_, high_;
};

} // namespace dm::proxydepth
