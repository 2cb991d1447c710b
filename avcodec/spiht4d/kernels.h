// The codec's inner loops. docs/spiht4d-format.md states their arithmetic.
#pragma once

#include "avcodec/spiht4d/volume.h"

namespace dm::spiht4d {

/// One lifting step: target += sign * (whole * s + fraction * s / 32768), where s is the sum of two neighbours.
struct LiftStep {
    bool subtracts = false;
    bool whole = false;
    int16_t fraction = 0;
};

/// Masks are bytes of 0 or 255. Each function works on `count` samples.
struct Kernels {
    /// An absent neighbour is replaced by the other one. A target that is absent, or has no neighbour, stays.
    void (*lift)(int16_t* target, const int16_t* before, const int16_t* after, LiftStep step, size_t count);
    /// target += fraction * target / 32768, with the same exceptions.
    void (*scale)(int16_t* target, const int16_t* before, const int16_t* after, int16_t fraction, size_t count);
    /// Between a row and its even and odd samples; `count` counts pairs.
    void (*split)(const int16_t* row, int16_t* even, int16_t* odd, size_t count);
    void (*merge)(const int16_t* even, const int16_t* odd, int16_t* row, size_t count);
    /// a becomes the mean and b the difference. If one is absent, a becomes the other and b absent.
    void (*haar_forward)(int16_t* a, int16_t* b, size_t count);
    /// An absent difference counts as 0, so both get the mean.
    void (*haar_inverse)(int16_t* a, int16_t* b, size_t count);
    /// Makes the samples outside the mask absent.
    void (*keep)(int16_t* samples, const uint8_t* mask, size_t count);
    /// 0 inside the mask, absent outside.
    void (*clear)(int16_t* samples, const uint8_t* mask, size_t count);
    void (*load_plane)(const uint8_t* pixels, int16_t* samples, size_t count);
    void (*load_rgb)(const uint8_t* pixels, int16_t* y, int16_t* u, int16_t* v, size_t count);
    /// The mask of the pixels that are not black.
    void (*find_lit_rgb)(const uint8_t* pixels, uint8_t* mask, size_t count);
    /// Writes `black` outside the mask, and at least `floor` inside.
    void (*store_plane)(const int16_t* samples, const uint8_t* mask, uint8_t black, uint8_t floor, uint8_t* pixels,
                        size_t count);
    /// Writes black outside the mask, and inside it turns black into grey of level `floor`.
    void (*store_rgb)(const int16_t* y, const int16_t* u, const int16_t* v, const uint8_t* mask, uint8_t floor,
                      uint8_t* pixels, size_t count);
};

/// BT.601 in 1/32768. Factors above one have lost their whole part.
namespace bt601 {
inline constexpr int16_t y_from_r = 9798, y_from_g = 19235, y_from_b = 3735, u_from_b = 18492, v_from_r = 23372;
inline constexpr int16_t r_from_v = 13173, b_from_u = 25297, g_from_u = 11277, g_from_v = 23401;
} // namespace bt601

/// The reference, in plain C++.
extern const Kernels plain_kernels;
/// The fastest that the CPU and -cpuflags allow.
const Kernels& best_kernels();

} // namespace dm::spiht4d
