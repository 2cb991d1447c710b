#pragma once

#include "model/atlas/color.h"
#include "model/atlas/visibility.h"

namespace dm {

/// One camera's atlas while it is being made, in floating point.
class ViewAtlas {
public:
    /// Resamples the image, which has the camera's size and must outlive refine().
    void start(const AtlasScene& scene, const FixedCamera& camera, PlaneView<const Rgb> image);
    /// Adds the used texels to a sum, with more weight where the camera has more pixels for them.
    void vote(Plane<ColorSum>& consensus) const;
    /// Starts again from the consensus. Each pass draws the atlas for the camera, and resamples the error into it.
    void refine(const AtlasScene& scene, const Plane<ColorSum>& consensus, int passes);
    /// Writes the used texels, and never as black.
    void store(PlaneView<Rgb> texels) const;

private:
    /// What one texel reads from the image, or one pixel from the atlas. A texel that covers several pixels has
    /// several.
    struct Link {
        uint16_t x, y;
        float factor;
        Footprint source;
    };

    struct UsedTexel {
        uint16_t x, y;
        float pixels; ///< the area that it covers in the image
    };

    void link_texels(const AtlasScene& scene);
    void link_pixels(const AtlasScene& scene);
    void add_error_to_texels();

    TexelVisibility visibility_;
    PlaneView<const Rgb> image_; ///< within the shadow map's bounds, like error_
    Plane<uint8_t> mask_;
    std::vector<UsedTexel> used_;
    std::vector<Link> texel_links_, pixel_links_;
    Plane<ColorSum> texels_, error_;
};

} // namespace dm
