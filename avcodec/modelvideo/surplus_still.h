// The default still picture coder. From one sample up to the full size, each level subdivides the one before, stores
// the surpluses of a few of its new points, and inpaints the others by edge-enhancing diffusion.
#pragma once

#include "avcodec/modelvideo/picture.h"

namespace dm::modelvideo {

/// Returns the decoded picture. `source` is null in the decoder.
template <class Coder>
Picture code_surplus_still(Coder& coder, Size size, int step, const Picture* source);

} // namespace dm::modelvideo
