// What the bit-plane coder and -proxy only share: each tile is coded on its own, against the proxy drawn into it.
#pragma once

#include "avcodec/proxydepth/picture_coder.h"
#include "model/body/proxy_guess.h"

namespace dm::proxydepth {

struct TileFrame {
    bool is_key;
    const DepthEncoding& encoding;
    int max_code;
    std::span<const DrawnView> proxy;
};

/// One end of one tile's stream.
class ProxyTileCoder {
public:
    virtual ~ProxyTileCoder() = default;

    virtual void encode(const TileFrame& frame, PlaneView<const uint16_t> depth, ByteWriter& writer) = 0;
    virtual void decode(const TileFrame& frame, ByteReader& reader, PlaneView<uint16_t> picture) = 0;
};

using ProxyTileMaker = std::function<std::unique_ptr<ProxyTileCoder>()>;

std::unique_ptr<PictureEncoder> make_proxy_tile_encoder(const Executor& executor, const Sequence& sequence,
                                                        bool uses_proxy, ProxyTileMaker make_tile);
std::unique_ptr<PictureDecoder> make_proxy_tile_decoder(const Executor& executor, const Sequence& sequence,
                                                        ProxyTileMaker make_tile);

} // namespace dm::proxydepth
