// Planes of weighted means, which may have holes.
#pragma once

#include "avcodec/modelvideo/grid.h"

namespace dm::modelvideo {

struct Mean {
    float sum = 0;
    float weight = 0;

    void add(float value, float value_weight)
    {
        sum += value * value_weight;
        weight += value_weight;
    }
    [[nodiscard]] float mean() const { return sum / weight; }
};

using MeanPlane = Plane<Mean>;

MeanPlane halved(const MeanPlane& means);

/// The rounded means. Holes are filled smoothly from coarser levels, so that they cost few bits.
Plane<uint8_t> filled_means(MeanPlane means);

} // namespace dm::modelvideo
