#pragma once

#include "avcodec/modelvideo/inpainter.h"

namespace dm::modelvideo {

struct FittedValues {
    std::vector<float> values;
    double removed = 0; ///< by how much their inpainting lowers the sum of the target's squares
};

/// The values whose inpainting is nearest the target, by `rounds` of conjugate gradients. With none, the target's own.
FittedValues fit_values(Inpainter<float>& inpainter, const Grid<float>& target, int rounds);

} // namespace dm::modelvideo
