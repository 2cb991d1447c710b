#pragma once

#include "model/warp/depth_map.h"

namespace dm::warp {

/// The nearest surface at each pixel of a new camera. The result does not depend on the order of drawing.
class DepthBuffer {
public:
    static constexpr int handicap_steps = 15; ///< the most that a whole map can be given
    static constexpr int rim_factor = 4; ///< on the handicap of pixels beside an edge, whose depth is the least sure
    static constexpr int handicap_bits = 63;
    static_assert(handicap_steps * rim_factor <= handicap_bits);

    /// A surface with a handicap of `handicap_steps` wins only if it is nearer by more than `tolerance` of its depth.
    void clear(const Camera& camera, double tolerance);

    /// Draws each measured pixel as a patch that reaches its neighbours on the same surface, and no others.
    /// Surfaces seen from behind are left out.
    void draw(const DepthMap& map, int handicap);
    /// Adds what another buffer of the same camera holds.
    void merge(const DepthBuffer& other);

    /// Writes camera z, or 0 where nothing was drawn. The rows need room for `max_lanes` more.
    void resolve(PlaneView<float> depth) const;

private:
    Camera camera_;
    float handicap_step_ = 0;
    Plane<int32_t> keys_; // the bits of a float, inverse depth less the handicap, with the handicap in the lowest six
};

} // namespace dm::warp
