// Places points so that their density follows a picture's.
#pragma once

#include "avcodec/modelvideo/inpainter.h"

namespace dm::modelvideo {

inline constexpr int no_origin = -1;

struct Dot {
    Position position;
    int origin = no_origin; ///< which of the starting points this one was
};

/// Error diffusion on a serpentine path. It gives `count` dots, give or take one, if no pixel asks for more than one.
std::vector<Dot> floyd_steinberg(Plane<float> density, int count);

/// The dots repel each other and the density attracts them, with equal charges in all. They start from `start`, which
/// may lie outside; dots are dropped from it or added to it where it is far from the density.
std::vector<Dot> electrostatic_halftone(Plane<float> density, int count, std::span<const Position> start);

} // namespace dm::modelvideo
