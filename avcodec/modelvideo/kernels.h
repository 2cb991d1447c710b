// The inner loops of both diffusion processes. All grids of one call have the same size.
#pragma once

#include "avcodec/modelvideo/grid.h"

namespace dm::modelvideo {

/// How freely each sample exchanges with four of its neighbours, in 1/128; zero across the picture's border.
struct Conductances {
    Grid<int16_t> east, south, south_east, south_west;

    Conductances() = default;
    explicit Conductances(Size size) : east(size), south(size), south_east(size), south_west(size) {}
};

/// Samples within this bound cannot overflow anisotropic_step(), which keeps them within it.
inline constexpr int32_t max_diffused = (1 << 19) - 1;

/// One explicit step of `time`/64.
void anisotropic_step(const Conductances& conductances, int time, const Grid<int32_t>& from, Grid<int32_t>& to);

/// One damped Jacobi sweep: to = keep * (sum of a sample and its four neighbours) + source.
/// In integers, `keep` is in 1/32768 and sums saturate.
void relax(const Grid<int16_t>& keep, const Grid<int16_t>& source, const Grid<int16_t>& from, Grid<int16_t>& to);
void relax(const Grid<float>& keep, const Grid<float>& source, const Grid<float>& from, Grid<float>& to);

} // namespace dm::modelvideo
