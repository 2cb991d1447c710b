#pragma once

#include "avcodec/spiht4d/tree.h"
#include "avcodec/spiht4d/weights.h"
#include "model/bytes.h"

namespace dm::spiht4d {

/// The weighted coefficients of one component, and the largest of each set.
class Magnitudes {
public:
    /// Keeps a reference to the coefficients.
    void start(const Layout& layout, const Weights& weights, const Volume<int16_t>& coefficients);
    /// Call it for each slice, from any thread, once the slice holds its coefficients.
    void measure_slice(int slice);
    /// Call it after all slices. Returns the highest bit plane in use, or less than last_plane.
    int join_slices();

private:
    friend class StripSource;

    static constexpr int band_stride = 32;

    Layout layout_;
    const Volume<int16_t>* coefficients_ = nullptr;
    std::vector<float> scales_;
    Volume<uint8_t> descendant_planes_; ///< laid out like Forest::branches()
    Volume<uint8_t> slice_planes_;      ///< one per root, in raster order
};

/// Codes one strip a pass at a time, so that no more is coded than the rate needs.
class StripEncoder {
public:
    StripEncoder(const StripSetup& setup, const Magnitudes& magnitudes, WalkMemory& memory);
    ~StripEncoder();

    /// The bytes that further passes cannot change.
    [[nodiscard]] ByteSpan bytes() const { return bytes_; }
    void run_pass();

private:
    struct State;

    std::unique_ptr<State> state_;
    Bytes complete_;
    ByteSpan bytes_;
};

} // namespace dm::spiht4d
