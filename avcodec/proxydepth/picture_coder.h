// What a method of coding the pixels has to offer. The packets, the side data and the key frames are not its concern.
#pragma once

#include "avcodec/common/scene.h"
#include "avcodec/proxydepth/sequence.h"
#include "avcodec/proxydepth/tolerance.h"
#include "model/executor.h"

namespace dm::proxydepth {

/// A frame's side data as the decoder has it.
struct PictureContext {
    bool is_key;
    const Scene& scene;
    const Rig& rig; ///< the scene's, or one view with no camera
};

/// Lives for as long as the Sequence stays the same.
class PictureEncoder {
public:
    virtual ~PictureEncoder() = default;

    /// Appends to the payload of the picture chunk.
    virtual void encode(const PictureContext& context, PlaneView<const uint16_t> depth, const Tolerance& tolerance,
                        Bytes& payload) = 0;
};

/// Where decoded pixels go: the output frame, which may hold only some of the views.
class PictureSink {
public:
    struct Placement {
        Rect source; ///< in the coded frame
        int x, y;    ///< in the output
    };

    PictureSink(const Frame& frame, std::vector<Placement> placements)
        : frame_(frame), placements_(std::move(placements))
    {
    }

    [[nodiscard]] bool wants(const Rect& rect) const;
    /// Stores pixels whose corner is at (x, y) of the coded frame. Threads may store different pixels at once.
    void put(PlaneView<const uint16_t> pixels, int x, int y) const;
    /// Fills with holes what no tile will cover.
    void fill_uncovered(const Sequence& sequence) const;

private:
    Frame frame_;
    std::vector<Placement> placements_;
};

class PictureDecoder {
public:
    virtual ~PictureDecoder() = default;

    /// Puts every tile that the sink wants.
    virtual void decode(const PictureContext& context, ByteReader& payload, const PictureSink& sink) = 0;
};

} // namespace dm::proxydepth
