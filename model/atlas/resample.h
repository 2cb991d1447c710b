#pragma once

#include "model/atlas/view_atlas.h"
#include "model/executor.h"

namespace dm {

struct AtlasView {
    FixedCamera camera;
    PlaneView<const Rgb> image; ///< of the camera's size
    PlaneView<Rgb> texels;      ///< the result; black at first
};

/// Moves the cameras' images of one instant into their atlases. It keeps its memory from call to call.
class AtlasResampler {
public:
    /// Exactly the texels that a camera does not see stay black.
    ///
    /// With no `passes`, a texel is its camera's image at that point. Otherwise each atlas starts as the mean of all,
    /// and each pass adds what it still lacks to draw its own camera's image. So the views differ only where their
    /// pixels do, and not by the blur of a slanted look, which would cost bits.
    void resample(const AtlasScene& scene, std::span<const AtlasView> views, int passes, const Executor& executor);

private:
    std::vector<ViewAtlas> atlases_;
    Plane<ColorSum> consensus_;
};

} // namespace dm
