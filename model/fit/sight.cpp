#include "model/fit/sight.h"

namespace dm::fit {
namespace {

constexpr int16_t no_pixel = -16000;
constexpr float calibration_slack = 0.008F;

Rect padded_bounds(const Plane<uint8_t>& mask, int margin)
{
    int left = mask.width();
    int right = -1;
    int top = -1;
    int bottom = -1;
    for (int y = 0; y < mask.height(); ++y) {
        const std::string_view row(reinterpret_cast<const char*>(mask.row(y)), mask.width());
        const size_t first = row.find('\1');
        if (first == std::string_view::npos)
            continue;
        left = std::min(left, static_cast<int>(first));
        right = std::max(right, static_cast<int>(row.rfind('\1')));
        top = top < 0 ? y : top;
        bottom = y;
    }
    if (right < 0)
        return {};
    left = std::max(0, left - margin);
    top = std::max(0, top - margin);
    return {left, top, std::min(mask.width(), right + margin + 1) - left,
            std::min(mask.height(), bottom + margin + 1) - top};
}

} // namespace

NearestPixels::NearestPixels(const Plane<uint8_t>& mask, int margin) : NearestPixels(mask, padded_bounds(mask, margin))
{
}

NearestPixels::NearestPixels(const Plane<uint8_t>& mask, const Rect& box)
    : box_(box), nearest_({box.width + 2, box.height + 2}, {no_pixel, no_pixel})
{
    for (int y = 0; y < box_.height; ++y)
        for (int x = 0; x < box_.width; ++x)
            if (mask(box_.x + x, box_.y + y))
                nearest_(x + 1, y + 1) = {static_cast<int16_t>(x + 1), static_cast<int16_t>(y + 1)};
    sweep(1);
    sweep(-1);
}

void NearestPixels::sweep(int direction)
{
    for (int row = 1; row <= box_.height; ++row) {
        const int y = direction > 0 ? row : box_.height + 1 - row;
        Pixel* here = nearest_.row(y);
        const Pixel* before = nearest_.row(y - direction);
        for (int column = 1; column <= box_.width; ++column) {
            const int x = direction > 0 ? column : box_.width + 1 - column;
            const auto distance = [&](Pixel to) { return (to[0] - x) * (to[0] - x) + (to[1] - y) * (to[1] - y); };
            int least = distance(here[x]);
            if (least == 0)
                continue;
            for (const Pixel offer : {here[x - direction], before[x], before[x + direction]})
                if (const int offered = distance(offer); offered < least) {
                    least = offered;
                    here[x] = offer;
                }
        }
    }
}

Trespass Sight::measure(const Vec3& point, const Vec3& image) const
{
    const int x = pixel_of(image.x());
    const int y = pixel_of(image.y());
    const float certainty = clear(x, y) == infinity ? void_certainty : 1;
    Trespass along_ray{std::min(clear(x, y) - image.z(), 1.0F), (point - lens.center()).normalized(), certainty};
    if (silhouette(x, y) || nearest_.box().width == 0)
        return along_ray;

    const Vec2 offset = nearest_.of(x, y) - image.head<2>();
    const float pixels = offset.norm();
    // The true outline runs between the last pixel inside and the first outside.
    const float distance = std::max(0.0F, (pixels - 0.6F) * image.z() / lens.focal() - calibration_slack);
    if (along_ray.distance < distance)
        return along_ray;
    const Vec3 sideways = lens.shift(offset);
    return {distance, (sideways - sideways.dot(along_ray.way_out) * along_ray.way_out).normalized(), certainty};
}

} // namespace dm::fit
