#pragma once

#include "model/fit/palette.h"

namespace dm::fit {

/// What one pixel shows when nobody is in the way.
struct BackdropPixel {
    Yuv color{};
    float trust = 0;       ///< from 0, unknown, to 1
    float doubted_for = 0; ///< seconds for which it has shown something else, with nobody there
};

using Backdrop = Plane<BackdropPixel>;

/// A first guess from pictures of one view, in order, that may all have people in them: each pixel's most usual colour.
/// If most of the first picture is one colour, the people have been cut out or keyed, and it is that colour.
/// Also teaches the palettes the colours of what moves, and of the room around it.
Backdrop guess_backdrop(std::span<const Plane<Yuv>* const> pictures, Palette& people, Palette& room);

} // namespace dm::fit
