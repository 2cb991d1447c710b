#pragma once

#include "avcodec/proxydepth/predictive/band_coder.h"
#include "avcodec/proxydepth/predictive/guide.h"
#include "avcodec/proxydepth/predictive/index_map.h"
#include "avcodec/proxydepth/predictive/training_schedule.h"

namespace dm::proxydepth {

/// Codes one tile from a key frame up to the next.
class TileEncoder {
public:
    TileEncoder(Size size, Effort effort, int key_interval);

    /// Forgets everything, for a key frame.
    void reset();
    /// Replaces `out` by the tile's data. With a proxy, it uses that where it pays.
    void encode(PlaneView<const uint16_t> source, const Tolerance& tolerance, const ProxyWindow* proxy, Bytes& out);

private:
    void encode_once(PlaneView<const uint16_t> source, const Tolerance& tolerance, const ProxyWindow* proxy,
                     Bytes& out);
    [[nodiscard]] bool choose_references(PlaneView<const uint16_t> source, const Tolerance& tolerance);
    [[nodiscard]] bool has_valid_pixel(int band, int block) const;
    void load_block(PlaneView<const uint16_t> source, const Tolerance& tolerance, int band, int block);
    void load_band(PlaneView<const uint16_t> source, const Tolerance& tolerance, int band);
    [[nodiscard]] BandTargets targets() const;
    [[nodiscard]] Predictors train(PlaneView<const uint16_t> source, const Tolerance& tolerance);
    void write_streams(ByteSpan side, const ShareList& shares, Bytes& out);

    TileState tile_;
    IndexMap indices_;
    BitMask mask_;
    Guide guide_;
    Plane<Reference> references_;
    TrainingSchedule schedule_;
    int frame_ = 0;
    size_t last_size_ = 0;
    bool is_lossless_ = true;
    std::vector<Lanes> low_, high_;
};

} // namespace dm::proxydepth
