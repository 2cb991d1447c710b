// Codes one band of a tile at the fast preset. Each leaves the band's indices in `tile.history`.
#pragma once

#include "avcodec/proxydepth/predictive/band_coder.h"
#include "avcodec/proxydepth/predictive/fast/symbols.h"

namespace dm::proxydepth::fast {

/// Writes and counts the symbols of each step, and returns the end of those written.
SymbolStep* encode_band(TileState& tile, int band, const BandTargets& targets, SymbolStep* steps, SymbolCounts& counts);
/// Appends the token stream, or nothing for no steps. `entries` are by symbol.
void write_steps(std::span<const SymbolStep> steps, const Entry* entries, Bytes& out);
/// `entries` are by context and slot.
void decode_band(TileState& tile, int band, const Entry* entries, RansReader& stream);
/// Changes no history. It appends every `stride`th step to `steps`.
void rehearse_band(TileState& tile, int band, const BandTargets& targets, int stride, std::vector<TrainingStep>& steps);

} // namespace dm::proxydepth::fast
