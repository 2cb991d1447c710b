// The texel masks of one instant: from the pixels, from the model, or from the stream.
#pragma once

#include "avcodec/common/scene.h"
#include "avcodec/spiht4d/block.h"
#include "avcodec/spiht4d/spiht4d.h"
#include "model/atlas/visibility.h"

namespace dm::spiht4d {

/// Why the masks cannot be worked out from this scene, with the remedy; empty if they can.
std::string model_mask_problem(const Scene& scene);

class MaskCoder {
public:
    /// Sets the block's masks of that instant, and returns the payload of its instant chunk. With DM_SPIHT_MASK_AUTO,
    /// a view whose black texels are not the model's is sent as JBIG.
    Bytes encode(const Frame& frame, const Scene& scene, DMSpihtMask mode, Block& block, int instant,
                 const Executor& executor);
    void decode(ByteSpan payload, const Scene& scene, Block& block, int instant, const Executor& executor);

    /// The texels that were not black, and that DM_SPIHT_MASK_MODEL has left out.
    [[nodiscard]] int64_t dropped_texels() const { return dropped_texels_; }

private:
    struct ViewState {
        TexelVisibility visibility;
        Plane<uint8_t> lit;
    };

    void pose_model(const Scene& scene, const BlockHeader& header);
    void draw_model_mask(const BlockHeader& header, int view, ViewState& state, PlaneView<uint8_t> mask) const;

    AtlasSceneCache cache_;
    AtlasScene posed_;
    Rig rig_;
    std::vector<ViewState> states_; ///< one per thread
    int64_t dropped_texels_ = 0;
};

/// Sets the mask to 255 where a view's texels are not black, and to 0 elsewhere.
void find_lit_texels(const Frame& frame, const BlockHeader& header, int view, PlaneView<uint8_t> mask);

} // namespace dm::spiht4d
