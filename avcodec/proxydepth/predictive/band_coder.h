// Codes one band of a tile at the medium and slow presets.
#pragma once

#include "avcodec/proxydepth/predictive/rans.h"
#include "avcodec/proxydepth/predictive/tile_state.h"

namespace dm::proxydepth {

/// For each step of a band, the indices that each pixel may be decoded as.
struct BandTargets {
    const Lanes* low;
    const Lanes* high;
};

struct BandWriter {
    RangeEncoder& side;
    ShareList& shares;
};

struct BandReader {
    RangeDecoder& side;
    RansReader& tokens;
};

/// One step as the predictor saw it, for fitting the weights. Differences are from the pixel's base, in 1/64.
struct TrainingStep {
    std::array<Lanes, max_taps> taps;
    Lanes target;
    Lanes miss;
    Lanes scale;
    Lanes group; ///< the class, or -1 for a pixel to leave out
};

/// Each leaves the band's indices in `tile.record`. `tile.blocks` must describe the band.
void encode_band(TileState& tile, int band, const BandTargets& targets, BandWriter& writer);
void decode_band(TileState& tile, int band, BandReader& reader);
/// Changes no history and no model. It appends every `stride`th step to `steps`.
void rehearse_band(TileState& tile, int band, const BandTargets& targets, int stride, std::vector<TrainingStep>& steps);

} // namespace dm::proxydepth
