#pragma once

#include "model/atlas/atlas.h"
#include "model/body/raster.h"

namespace dm {

/// Which texels a camera sees, by a shadow map. Integers only. Keep one per view or thread: it reuses its memory.
class TexelVisibility {
public:
    struct SeenTriangle {
        uint32_t triangle;
        int32_t tolerance; ///< by how much of an inverse depth the shadow map may be nearer than a visible texel
    };

    /// Sets the visible texels of a cleared mask, which has the atlas's size, to 255.
    void find(const Atlas& atlas, const Surface& surface, const FixedCamera& camera, PlaneView<uint8_t> mask);

    /// The shadow map of the last call.
    [[nodiscard]] const Raster& raster() const { return raster_; }
    /// The triangles that may have visible texels.
    [[nodiscard]] const std::vector<SeenTriangle>& seen() const { return seen_; }

private:
    void choose_triangles(const Surface& surface);

    Raster raster_;
    std::vector<uint8_t> drawn_;
    std::vector<SeenTriangle> seen_;
};

/// The posed proxy and its atlas, from one frame's side data.
struct AtlasScene {
    Surface surface;
    std::shared_ptr<const Atlas> atlas;
};

/// Keeps meshes and the atlas from frame to frame.
class AtlasSceneCache {
public:
    AtlasScene scene(ByteSpan model, ByteSpan pose, Size size);

private:
    ModelCache models_;
    AtlasCache atlases_;
};

/// Why the rig is not one of atlases, with the remedy; empty if it is.
std::string atlas_rig_problem(const Rig& rig);

/// The camera whose image a view of atlases was made from.
FixedCamera atlas_camera(const View& view);

} // namespace dm
