#pragma once

#include "model/atlas/visibility.h"

namespace dm {

/// Moves one camera's image into the atlas. Keep one per view or thread: it reuses its memory.
class AtlasResampler {
public:
    /// Exactly the texels that the camera does not see come out black. The image has the camera's size.
    void resample(const AtlasScene& scene, const FixedCamera& camera, PlaneView<const Rgb> image,
                  PlaneView<Rgb> texels);

private:
    TexelVisibility visibility_;
    Plane<uint8_t> mask_;
};

} // namespace dm
