#pragma once

#include "avcodec/modelvideo/source_frame.h"
#include "model/executor.h"

namespace dm::modelvideo {

struct CodedAppearance {
    Bytes payload;
    Appearance decoded;
};

/// Paints the actors of the shot's first frame: each colour is the mean of the pixels that show it, in all frames
/// and views. `atlas_side` is 0 for vertex colours.
CodedAppearance encode_appearance(const Shot& shot, int atlas_side, int still_step, const Executor& executor);

} // namespace dm::modelvideo
