// The Haar transform across the slices of a block: along time, then along the views.
#pragma once

#include "avcodec/spiht4d/layout.h"
#include "avcodec/spiht4d/volume.h"

namespace dm::spiht4d {

/// The pairs of slices that the transform combines, in order. The mean replaces the first, the difference the second.
struct HaarPlan {
    using Pairs = std::vector<std::pair<int, int>>;

    HaarPlan() = default;
    HaarPlan(const Layout& layout, bool joins_views);

    Pairs along_time;
    Pairs along_views;
};

void haar_forward(const Layout& layout, const HaarPlan& plan, Volume<int16_t>& samples, const Executor& executor);

/// `shape` says which samples were present. The others are left undefined.
void haar_inverse(const Layout& layout, const HaarPlan& plan, const Volume<uint8_t>& shape, Volume<int16_t>& samples,
                  const Executor& executor);

/// Which samples are present after the transform.
void haar_shape(const Layout& layout, const HaarPlan& plan, const Volume<uint8_t>& shape, Volume<uint8_t>& result,
                const Executor& executor);

/// For each slice, 16 log2 of the typical norm of its basis functions, which depends on the shape.
std::vector<int> haar_gains(const Layout& layout, const HaarPlan& plan, const Volume<uint8_t>& shape);

} // namespace dm::spiht4d
