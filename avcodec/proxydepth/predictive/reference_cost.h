#pragma once

#include "avcodec/proxydepth/predictive/band_coder.h"
#include "avcodec/proxydepth/predictive/guide.h"

namespace dm::proxydepth {

/// How badly a reference would predict a block, in about 1/16 bit. It is a guess, good only for comparing.
/// `targets` start at the block's first step.
int reference_cost(const BlockIndices& reference, const BandTargets& targets, int quantiser);

/// The same for the row above each pixel: what a reference has to beat to be of any use.
int spatial_cost(const BandTargets& targets, int quantiser);

} // namespace dm::proxydepth
