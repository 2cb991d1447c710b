#pragma once

#include "avcodec/proxydepth/predictive/band_coder.h"
#include "avcodec/proxydepth/predictive/fast/shares.h"
#include "avcodec/proxydepth/predictive/guide.h"

#include <functional>

namespace dm::proxydepth {

/// Takes decoded rows, the first of which is row `top` of the tile.
using RowSink = std::function<void(PlaneView<const uint16_t> rows, int top)>;

/// Decodes one tile from a key frame up to the next.
class TileDecoder {
public:
    TileDecoder(Size size, Effort effort, uint16_t hole, int bit_depth);

    /// Forgets everything, for a key frame.
    void reset();
    /// The sources' body_depth is not used: the stream says what it is.
    void decode(ByteSpan streams, const GuideSources* sources, const RowSink& sink);

    [[nodiscard]] const TileState& state() const { return tile_; }

private:
    void copy_stored(ByteReader& samples, const RowSink& sink);
    void read_table(RangeDecoder& side);
    void decode_band_to_rows(int band, BandReader& reader);
    template <int fields>
    void unpack_band(const int16_t* indices, int band);

    TileState tile_;
    RansReader tokens_;
    std::optional<fast::ShareDecoder> fast_shares_;
    size_t sample_bytes_;
    /// Each index's value. It has room for any index of a damaged stream.
    ZeroedArray<uint16_t> values_{size_t{1} << 16};
    Plane<uint16_t> rows_;
    Guide guide_;
};

} // namespace dm::proxydepth
