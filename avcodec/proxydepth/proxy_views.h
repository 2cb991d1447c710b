// The posed proxy as each camera sees it. It is integer arithmetic, so the encoder and the decoder draw the same.
#pragma once

#include "avcodec/common/scene.h"
#include "model/body/proxy_depth.h"

namespace dm::proxydepth {

/// One camera's picture of the proxy.
struct ProxyView {
    Raster raster;
    /// Stored depth codes. It has the view's size, and only the pixels that `raster` covers are set.
    Plane<uint16_t> codes;
    /// For each triangle, since the scene before. It is empty if the view was not drawn for that scene.
    std::vector<TriangleMotion> motion;
};

class ProxyViews {
public:
    /// Poses the scene's actors, and returns whether there are any. After a key frame nothing has a motion.
    bool set_scene(const Scene& scene, const Rig& rig, int bit_depth, bool is_key);

    /// Draws a view, which must have a camera, unless it is drawn already. Threads may draw different views at once.
    const ProxyView& draw(size_t view);
    /// In place of draw(), if nothing looks at the view. It keeps only what the next scene's motion needs.
    void pass_over(size_t view);

private:
    /// Views times triangles and vertices, which the memory grows with whatever the frame's size.
    static constexpr size_t max_drawn_elements = size_t{1} << 23;

    struct Slot {
        ProxyView drawn;
        View view;
        std::optional<FixedCamera> camera;
        std::vector<ProjectedVertex> vertices; ///< in that scene
        int64_t scene_number = -1;             ///< the last that was drawn or passed over
    };

    ModelCache models_;
    Surface surface_, earlier_surface_;
    std::optional<FixedDepthEncoding> encoding_;
    std::vector<Slot> slots_;
    int64_t scene_number_ = 0;
};

} // namespace dm::proxydepth
