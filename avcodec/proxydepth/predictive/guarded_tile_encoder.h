#pragma once

#include "avcodec/proxydepth/predictive/tile_encoder.h"

namespace dm::proxydepth {

/// A TileEncoder whose guide is kept only while it saves real bytes. A guide changes what the models learn, so its
/// worth cannot be told from one frame: a copy of the encoder goes on without it, and the two are compared.
class GuardedTileEncoder {
public:
    GuardedTileEncoder(Size size, Effort effort, int key_interval) : encoder_(size, effort, key_interval) {}

    /// Forgets everything, for a key frame.
    void reset();
    /// Replaces `out` by the tile's data. The sources may be null.
    void encode(PlaneView<const uint16_t> source, const Tolerance& tolerance, const GuideSources* sources, Bytes& out);

    [[nodiscard]] const TileState& state() const { return encoder_.state(); }
    /// For the next frame.
    [[nodiscard]] bool may_use_guide() const { return verdict_ != Verdict::loses || frames_ + 1 >= frames_per_verdict; }

private:
    static constexpr int frames_per_verdict = 30;
    enum class Verdict : uint8_t { untried, on_trial, pays, loses };

    void judge(size_t guided_size, size_t plain_size);

    TileEncoder encoder_;
    std::optional<TileEncoder> unguided_;
    Bytes unguided_out_;
    Verdict verdict_ = Verdict::untried;
    int frames_ = 0;    ///< since the verdict
    double saving_ = 0; ///< a running mean, as a share of the size
};

} // namespace dm::proxydepth
