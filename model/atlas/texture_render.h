#pragma once

#include "model/atlas/visibility.h"
#include "model/executor.h"

namespace dm {

/// Draws the proxy in the colours of a frame of atlases, from any camera.
class TextureRenderer {
public:
    /// Takes one frame, whose pixels must outlive the calls to draw(). atlas_rig_problem() must find none.
    void set_frame(PlaneView<const Rgb> atlases, const Rig& rig, ByteSpan model, ByteSpan pose,
                   const Executor& executor);

    /// Colours the pixels that a raster of that frame's posed proxy covers, and leaves the others.
    /// Each blends the views that see its point from the nearest directions. Several threads may call it at once.
    void draw(const Raster& raster, const Camera& camera, PlaneView<Rgb> picture) const;

private:
    using Position = std::array<float, 3>;

    struct Source {
        PlaneView<const Rgb> texels;
        Position center{};
        Plane<uint8_t> mask;
        TexelVisibility visibility;
    };

    class Shader;

    AtlasSceneCache cache_;
    AtlasScene scene_;
    std::vector<Source> sources_;
};

} // namespace dm
