#pragma once

#include "avcodec/proxydepth/predictive/band_coder.h"
#include "avcodec/proxydepth/predictive/fast/shares.h"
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
    [[nodiscard]] bool is_at_start() const { return frame_ == 0; }

    /// A frame is start(), then perhaps choose_references(), then finish(). The arguments must last that long.
    void start(PlaneView<const uint16_t> source, const Tolerance& tolerance);
    /// Returns whether a guide seems to pay.
    [[nodiscard]] bool choose_references(const GuideSources& sources);
    /// Replaces `out` by the tile's data.
    void finish(bool is_guided, Bytes& out);

    [[nodiscard]] const TileState& state() const { return tile_; }

private:
    /// In the units of reference_cost().
    struct Saving {
        int64_t unguided = 0;
        int64_t saved = 0;
    };

    Saving choose_reference(int band, int block);
    [[nodiscard]] bool has_valid_pixel(int band, int block) const;
    void load_block(int band, int block);
    void load_band(int band);
    [[nodiscard]] bool is_lossless() const { return tolerance_.levels.empty(); }
    [[nodiscard]] BandTargets targets() const;
    [[nodiscard]] Predictors train(bool is_guided);
    void write_fast(Bytes& out);
    void write_adaptive(Bytes& out);

    TileState tile_;
    IndexMap indices_;
    PlaneView<const uint16_t> source_;
    Tolerance tolerance_;
    RangeEncoder side_;
    std::optional<fast::ShareEncoder> fast_shares_;
    BitMask mask_;
    Guide guide_;
    Plane<Reference> references_;
    TrainingSchedule schedule_;
    int body_depth_ = 0;
    int frame_ = 0;
    size_t last_size_ = 0;
    std::vector<Lanes> low_, high_;
};

} // namespace dm::proxydepth
