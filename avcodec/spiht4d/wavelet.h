#pragma once

#include "avcodec/spiht4d/kernels.h"
#include "avcodec/spiht4d/layout.h"

#include <array>

namespace dm::spiht4d {

enum class Wavelet : uint8_t { haar, cdf97 };

/// The shape-adaptive transform of one slice along u and v: each run of present samples is mirrored at its ends.
/// It holds scratch memory, so each thread needs its own.
class SliceTransform {
public:
    SliceTransform(const Layout& layout, Wavelet wavelet);

    /// From samples in rows to coefficients in strips, and back.
    void forward(int16_t* slice);
    void inverse(int16_t* slice);

private:
    /// The four phases of a level's input, which lifting turns into its bands. A border of absent samples lets one
    /// flat loop run over all rows.
    struct Level {
        explicit Level(Size band_size);
        int16_t* row(int orientation, int y) { return bands[orientation].data() + (y + 1) * pitch; }

        Size size;
        ptrdiff_t pitch;
        std::array<std::vector<int16_t>, 4> bands;
    };

    void analyse(Level& level, int low, int high) const;
    void synthesise(Level& level, int low, int high) const;
    int16_t* input_row(int16_t* slice, int level, int y);

    Layout layout_;
    Wavelet wavelet_;
    const Kernels& kernels_ = best_kernels();
    std::vector<Level> levels_;
};

} // namespace dm::spiht4d
