#pragma once

#include "model/executor.h"
#include "model/warp/blend.h"
#include "model/warp/splat.h"

namespace dm::warp {

/// One instant of a rig, ready to be seen from anywhere.
class Capture {
public:
    struct Input {
        const Rig& depth_rig;
        PlaneView<const uint16_t> codes;
        int bit_depth;
        const Rig& color_rig;
        PlaneView<const Rgb> color; ///< must outlive its use; may be empty if only shares are wanted
    };
    struct Settings {
        double tolerance = 0.02; ///< depths within this share of each other are one surface
        int step = 1;            ///< takes every step-th depth pixel on both axes
    };

    /// Views that are missing are left out. Throws if another has no camera.
    void load(const Input& input, const Settings& settings, const Executor& executor);

    [[nodiscard]] double tolerance() const { return tolerance_; }
    [[nodiscard]] std::vector<const DepthMap*> depth_maps() const;
    /// The camera z of the subject in that depth view or, if it has no depth, in another; else 0.
    [[nodiscard]] double subject_depth(size_t view) const;
    /// The median colour of the pixels that have no depth.
    [[nodiscard]] Rgb backdrop_color() const;
    /// The colour cameras, the nearest to `camera` first.
    [[nodiscard]] std::vector<BlendSource> blend_sources(const Camera& camera) const;
    /// The size of the depth registered to a colour view; 0x0 if the view is not in use.
    [[nodiscard]] Size registered_size(size_t color_view) const;

private:
    struct DepthView {
        bool present = false;
        DepthMap map;
    };
    struct ColorView {
        const DepthMap* depth = nullptr; // of a depth view, or `registered`
        PlaneView<const Rgb> pixels;
        DepthMap registered;
        DepthBuffer buffer;
        Plane<float> resolved;
    };

    [[nodiscard]] const DepthMap* find_partner(const Rig& depth_rig, const View& color_view) const;
    void register_depth(const DepthMap& partner, const Camera& camera, ColorView& view) const;

    double tolerance_ = 0;
    DistanceTable distances_;
    std::vector<DepthView> depth_views_;
    std::vector<ColorView> color_views_;
};

} // namespace dm::warp
