#pragma once

#include "avcodec/spiht4d/layout.h"
#include "avcodec/spiht4d/volume.h"

namespace dm::spiht4d {

/// Gives each absent sample the mean of the smallest cell of a 4D pyramid around it that holds a present one.
void fill_from_pyramid(const Layout& layout, Volume<int16_t>& samples, const Executor& executor);

} // namespace dm::spiht4d
