// The frames that the encoder holds, and what it estimates from them.
#pragma once

#include "avcodec/common/scene.h"
#include "avcodec/modelvideo/appearance.h"

namespace dm::modelvideo {

struct SourceFrame {
    Scene scene;
    Rig rig;
    Surface surface;
    std::vector<Picture> views;
    bool is_key = false;

    /// False if the view is missing, has no camera, or there is no actor.
    [[nodiscard]] bool draw(int view, Raster& raster) const
    {
        if (surface.actors.empty() || rig.views[view].missing || !rig.views[view].camera)
            return false;
        raster.draw(surface, FixedCamera(rig.views[view]));
        return true;
    }
};

/// A frame and those after it, up to the next key frame.
using Shot = std::vector<const SourceFrame*>;

} // namespace dm::modelvideo
