#pragma once

#include "model/fit/lens.h"

namespace dm::fit {

/// For each pixel of a box, the nearest pixel in it that is 1 in a mask.
class NearestPixels {
public:
    NearestPixels() = default;
    NearestPixels(const Plane<uint8_t>& mask, const Rect& box);
    /// The box is that of the mask's set pixels, with a margin; empty if there are none.
    NearestPixels(const Plane<uint8_t>& mask, int margin);

    [[nodiscard]] const Rect& box() const { return box_; }
    /// A pixel outside the box has the answer of the nearest one inside.
    [[nodiscard]] Vec2 of(int x, int y) const
    {
        const Pixel found =
            nearest_(std::clamp(x - box_.x, 0, box_.width - 1) + 1, std::clamp(y - box_.y, 0, box_.height - 1) + 1);
        return {box_.x + found[0] - 1, box_.y + found[1] - 1};
    }

private:
    using Pixel = std::array<int16_t, 2>;

    void sweep(int direction);

    Rect box_;
    Plane<Pixel> nearest_; // with a border of one pixel, which spares the sweeps their edge cases
};

/// How far a point reaches into space that a camera sees to be empty.
struct Trespass {
    float distance = 0;
    Vec3 way_out = Vec3::Zero();
    float certainty = 0;
};

/// What one camera knows about where a body cannot be.
class Sight {
public:
    Lens lens;
    /// The camera z up to which each pixel is empty: infinity for a pixel that sees nothing, 0 if unknown.
    Plane<float> clear;
    Plane<uint8_t> silhouette;
    /// How sure it is that a pixel which sees nothing is empty. Dark cloth and shadows give holes too.
    float void_certainty = 1;

    /// Call it after changing the silhouette.
    void index_silhouette() { nearest_ = NearestPixels(silhouette, 4); }

    [[nodiscard]] Trespass trespass(const Vec3& point) const
    {
        Vec3 image;
        if (!lens.project(point, image) || image.z() >= clear(pixel_of(image.x()), pixel_of(image.y())))
            return {};
        return measure(point, image);
    }

private:
    [[nodiscard]] Trespass measure(const Vec3& point, const Vec3& image) const;

    NearestPixels nearest_;
};

} // namespace dm::fit
