// A depth for every valid pixel from the drawn proxy, covered by it or not, as docs/bitplane.md states it.
#pragma once

#include "model/body/raster.h"

namespace dm {

/// One camera's picture of the proxy, placed in a picture that it may overlap only in part.
struct DrawnView {
    int x, y; ///< of the view's corner in the picture
    const Raster* raster;
    PlaneView<const uint16_t> codes; ///< of the view's size

    /// No pixel of the picture outside it is covered.
    [[nodiscard]] Rect bounds(Size picture) const
    {
        const Rect& own = raster->bounds();
        return Rect{x + own.x, y + own.y, own.width, own.height}.intersection({0, 0, picture.width, picture.height});
    }
};

/// Calls action(x, y, code) for each pixel of the picture that the proxy covers.
template <class Action>
void for_each_covered(Size picture, std::span<const DrawnView> views, const Action& action)
{
    for (const DrawnView& view : views) {
        const Rect bounds = view.bounds(picture);
        for (int y = bounds.y; y < bounds.y + bounds.height; ++y)
            for (int x = bounds.x; x < bounds.x + bounds.width; ++x)
                if (view.raster->triangle(x - view.x, y - view.y) != no_triangle)
                    action(x, y, view.codes(x - view.x, y - view.y));
    }
}

/// What a pixel gets that the proxy does not cover.
struct UncoveredRule {
    bool extends = true;   ///< the depth of the nearest covered pixel, if there is one
    uint16_t constant = 0; ///< otherwise this

    static UncoveredRule read(ByteReader& reader);
    void write(ByteWriter& writer) const { writer.varint(2 * constant + extends); }
};

class ProxyGuess {
public:
    /// Prepares the guesses within `wanted`. They do not depend on how large it is.
    void assign(Size picture, const Rect& wanted, std::span<const DrawnView> views);

    /// The rule that comes nearer to the valid pixels of `depth`, which must all be wanted.
    [[nodiscard]] UncoveredRule choose_rule(PlaneView<const uint16_t> depth, const DepthEncoding& encoding);

    /// The guess may be a code that means "invalid": see valid_code().
    [[nodiscard]] uint16_t at(int x, int y, UncoveredRule rule) const
    {
        const uint32_t nearest = nearest_(x - box_.x, y - box_.y);
        return nearest < one_pixel || (rule.extends && has_proxy_) ? static_cast<uint16_t>(nearest) : rule.constant;
    }

private:
    static constexpr uint32_t one_pixel = 1 << 16;

    void spread();

    Rect box_;
    bool has_proxy_ = false;
    /// The distance to the nearest covered pixel above that pixel's code, so that a minimum finds both.
    Plane<uint32_t> nearest_;
    std::vector<uint16_t> uncovered_;
};

/// Clamps the code, and moves it on in `direction` (1 or -1) until it is a measurement, turning round at the end.
inline uint16_t valid_code(int code, int direction, const DepthEncoding& encoding, int max_code)
{
    for (code = std::clamp(code, 0, max_code); encoding.is_invalid(static_cast<uint16_t>(code)); code += direction)
        if (code + direction < 0 || code + direction > max_code)
            direction = -direction;
    return static_cast<uint16_t>(code);
}

} // namespace dm
