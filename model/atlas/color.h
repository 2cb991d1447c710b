// Floating-point colour and interpolation, for the filters that move pictures into and out of an atlas.
#pragma once

#include "model/atlas/atlas.h"

#include <array>
#include <cmath>

namespace dm {

/// A weighted sum of colours.
struct ColorSum {
    using Parts = float __attribute__((vector_size(16)));

    Parts parts{}; ///< red, green, blue and the weight

    ColorSum() = default;
    ColorSum(Rgb color) : parts{1.0F * color.r, 1.0F * color.g, 1.0F * color.b, 1} {}

    [[nodiscard]] float weight() const { return parts[3]; }

    void add(const ColorSum& other, float factor) { parts += factor * other.parts; }
    /// Adds to the colour alone.
    void shift(const ColorSum& other, float factor) { parts += factor * other.parts * Parts{1, 1, 1, 0}; }

    /// The weight must be positive.
    [[nodiscard]] Rgb mean() const
    {
        const auto level = [&, scale = 1 / weight()](int index) {
            return static_cast<uint8_t>(std::clamp(parts[index] * scale + 0.5F, 0.0F, 255.0F));
        };
        return {level(0), level(1), level(2)};
    }
};

/// The pixels that an interpolation at one place reads: bicubic if all 16 may be used, else bilinear from those of
/// the 4 that may.
class Footprint {
public:
    Footprint() = default;
    Footprint(int x, int y) : left_(x), top_(y), corners_(1) {}

    /// usable(x, y) says whether a pixel may be read, and is false outside the image.
    template <class Usable>
    Footprint(float x, float y, const Usable& usable)
        : left_(static_cast<int>(x + 4) - 4), top_(static_cast<int>(y + 4) - 4), across_(x - static_cast<float>(left_)),
          down_(y - static_cast<float>(top_))
    {
        for (int corner = 0; corner < 4; ++corner)
            corners_ |= usable(left_ + corner % 2, top_ + corner / 2) << corner;
        is_cubic_ = corners_ == 15;
        for (int step = 0; step < 3 && is_cubic_; ++step)
            is_cubic_ = usable(left_ - 1 + step, top_ - 1) && usable(left_ + 2, top_ - 1 + step) &&
                        usable(left_ + 2 - step, top_ + 2) && usable(left_ - 1, top_ + 2 - step);
    }

    /// How much of the interpolation is there, from 0 to 1.
    [[nodiscard]] float coverage() const { return share(0) + share(1) + share(2) + share(3); }

    /// For pixels of weight 1, the result has the weight coverage().
    template <class Pixel>
    [[nodiscard]] ColorSum read(PlaneView<const Pixel> image) const
    {
        ColorSum sum;
        if (!is_cubic_) {
            for (int corner = 0; corner < 4; ++corner)
                if (corners_ >> corner & 1)
                    sum.add(image(left_ + corner % 2, top_ + corner / 2), share(corner));
            return sum;
        }
        const auto across = catmull_rom(across_);
        const auto down = catmull_rom(down_);
        for (int row = 0; row < 4; ++row) {
            ColorSum line;
            for (int column = 0; column < 4; ++column)
                line.add(image(left_ + column - 1, top_ + row - 1), across[column]);
            sum.add(line, down[row]);
        }
        return sum;
    }

private:
    static std::array<float, 4> catmull_rom(float t)
    {
        return {t * (t * (1 - 0.5F * t) - 0.5F), t * t * (1.5F * t - 2.5F) + 1, t * (t * (2 - 1.5F * t) + 0.5F),
                t * t * (0.5F * t - 0.5F)};
    }

    [[nodiscard]] float share(int corner) const
    {
        return corners_ >> corner & 1 ? (corner % 2 ? across_ : 1 - across_) * (corner / 2 ? down_ : 1 - down_) : 0;
    }

    int left_ = 0;
    int top_ = 0;
    float across_ = 0;
    float down_ = 0;
    uint8_t corners_ = 0;
    bool is_cubic_ = false;
};

/// Of a point of a triangle, given by its barycentric weights, among the texels within the mask.
inline Footprint texel_footprint(const AtlasTriangle& triangle, const std::array<float, 3>& weights,
                                 const Plane<uint8_t>& mask)
{
    std::array<float, 2> place{};
    for (int corner = 0; corner < 3; ++corner)
        for (int axis = 0; axis < 2; ++axis)
            place[axis] += weights[corner] * static_cast<float>(triangle.corners[corner][axis]) / (1 << subtexel_bits);
    if (!(std::abs(place[0]) + std::abs(place[1]) < 4 * max_atlas_side))
        return {};
    return {place[0], place[1],
            [&](int x, int y) { return x >= 0 && y >= 0 && x < mask.width() && y < mask.height() && mask(x, y) != 0; }};
}

} // namespace dm
