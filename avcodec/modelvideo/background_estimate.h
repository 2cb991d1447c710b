#pragma once

#include "avcodec/modelvideo/source_frame.h"

namespace dm::modelvideo {

/// Each pixel is the mean of the middle half of its values in the frames where no actor covers it, so that
/// passers-by and a badly fitted model leave no trace. Frames in which no actor is even near are preferred.
Picture estimate_background(const Shot& shot, int view);

} // namespace dm::modelvideo
