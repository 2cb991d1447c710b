#pragma once

#include "model/rig.h"
#include "model/warp/ray_table.h"

namespace dm::warp {

/// The distance of every depth code, or 0 for a hole.
class DistanceTable {
public:
    void set_encoding(const DepthEncoding& encoding, int bit_depth);

    [[nodiscard]] const DepthEncoding& encoding() const { return encoding_; }
    [[nodiscard]] float operator[](uint16_t code) const { return distances_[code]; }

private:
    DepthEncoding encoding_;
    int bit_depth_ = 0;
    std::vector<float> distances_;
};

/// The camera z of one view's pixels, or 0 for a hole. Colour is often mixed at depth edges, so two bits of each
/// float mark them. It has a margin of holes, so that kernels read neighbours without tests.
class DepthMap {
public:
    static constexpr int32_t beside_edge = INT32_MIN; ///< the sign: something farther, or a hole, is within reach
    static constexpr int32_t behind_edge = 1;         ///< something nearer is within reach; a hole can have it too
    static constexpr float least_depth = 1e-30F;      ///< below this, a sample is a marked hole

    /// The columns [begin, end) of a row outside which there are only holes.
    struct Span {
        int begin = 0;
        int end = 0;
    };

    /// Resamples the codes if the camera is smaller than they are.
    void load(const Camera& camera, PlaneView<const uint16_t> codes, const DistanceTable& distances);
    /// Takes a plane of camera z as it is.
    void load(const Camera& camera, PlaneView<const float> depth);
    /// Sets the tolerance, and marks the edges.
    void find_edges(double tolerance);

    [[nodiscard]] const Camera& camera() const { return camera_; }
    /// Through the top left corner of each pixel.
    [[nodiscard]] const RayTable& corner_rays() const { return corner_rays_; }
    /// Depths that differ by less than this share of themselves belong to one surface.
    [[nodiscard]] float tolerance() const { return tolerance_; }
    [[nodiscard]] Span span(int y) const { return spans_[y]; }
    [[nodiscard]] const float* row(int y) const { return samples_.row(y + margin) + margin; }
    [[nodiscard]] int stride() const { return samples_.width(); }
    /// The median depth of the middle of the picture, or else of all of it; 0 if there is none.
    [[nodiscard]] double typical_depth() const;

private:
    static constexpr int margin = 16;

    float* writable_row(int y) { return samples_.row(y + margin) + margin; }
    void set_camera(const Camera& camera);
    void load_row(int y, const uint16_t* codes, const DistanceTable& distances);
    void convert_world_z();
    void widen_spans();

    Camera camera_;
    RayTable corner_rays_, center_rays_;
    float tolerance_ = 0;
    Plane<float> samples_;
    std::vector<Span> spans_;
};

} // namespace dm::warp
