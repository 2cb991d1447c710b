// Edge-enhancing anisotropic diffusion, in integers: free along edges, and held back across them by Charbonnier's
// diffusivity.
#pragma once

#include "avcodec/modelvideo/field.h"
#include "avcodec/modelvideo/kernels.h"

#include <span>

namespace dm::modelvideo {

/// `contrast` is Charbonnier's lambda, in 1/16 of a grey level per sample, from 1 to 1023.
Conductances edge_conductances(const Field& guide, int contrast);

/// Explicit steps, in 1/64. As in fast explicit diffusion, some may be beyond the stability limit if the whole is
/// stable.
void diffuse(const Conductances& conductances, std::span<const int> steps, Field& field);

} // namespace dm::modelvideo
