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
    /// Replaces `out` by the tile's data. It uses the sources, if there are any, where they pay.
    void encode(PlaneView<const uint16_t> source, const Tolerance& tolerance, const GuideSources* sources, Bytes& out);

    [[nodiscard]] const TileState& state() const { return tile_; }

private:
    /// In the units of reference_cost().
    struct Saving {
        int64_t unguided = 0;
        int64_t saved = 0;
    };

    Saving choose_reference(PlaneView<const uint16_t> source, const Tolerance& tolerance, int band, int block);
    void encode_once(PlaneView<const uint16_t> source, const Tolerance& tolerance, const GuideSources* sources,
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
