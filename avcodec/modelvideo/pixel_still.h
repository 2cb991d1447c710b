// The still picture coder that the paper uses: rectangles are halved where the error is large, the pixels at their
// corners and centres are stored, and the picture is the steady state of edge-enhancing diffusion from those pixels.
#pragma once

#include "avcodec/modelvideo/picture.h"

namespace dm::modelvideo {

/// Returns the decoded picture. `source` is null in the decoder.
template <class Coder>
Picture code_pixel_still(Coder& coder, Size size, int step, const Picture* source);

} // namespace dm::modelvideo
