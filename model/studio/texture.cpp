#include "model/studio/texture.h"

#include <cmath>
#include <memory>
#include <stb_image.h>

namespace dm {
namespace {

Plane<Rgb> halved(const Plane<Rgb>& image)
{
    Plane<Rgb> half({image.width() / 2, image.height() / 2});
    for (int y = 0; y < half.height(); ++y)
        for (int x = 0; x < half.width(); ++x)
            for (const auto channel : {&Rgb::r, &Rgb::g, &Rgb::b})
                half(x, y).*channel =
                    static_cast<uint8_t>((image(2 * x, 2 * y).*channel + image(2 * x + 1, 2 * y).*channel +
                                          image(2 * x, 2 * y + 1).*channel + image(2 * x + 1, 2 * y + 1).*channel + 2) /
                                         4);
    return half;
}

} // namespace

Texture::Texture(ByteSpan file)
{
    if (file.empty() || file.size() > INT32_MAX)
        return;
    Size size;
    const std::unique_ptr<stbi_uc, decltype(&stbi_image_free)> pixels(
        stbi_load_from_memory(file.data(), static_cast<int>(file.size()), &size.width, &size.height, nullptr, 3),
        stbi_image_free);
    if (!pixels || size.width < 1 || size.height < 1)
        return;
    levels_.emplace_back(
        PlaneView(reinterpret_cast<const Rgb*>(pixels.get()), size.width, size.height, size.width * 3));
    while (levels_.back().width() > 1 && levels_.back().height() > 1)
        levels_.push_back(halved(levels_.back()));
}

Color Texture::sample(float u, float v, float footprint) const
{
    const Plane<Rgb>* image = levels_.data();
    while (image != &levels_.back() && footprint * static_cast<float>(image->width() * image->height()) > 2)
        ++image;
    if (!std::isfinite(u + v))
        u = v = 0;
    // The image repeats. One more period keeps the positions positive.
    const float x = (u - std::floor(u) + 1) * static_cast<float>(image->width()) - 0.5F;
    const float y = (std::ceil(v) - v + 1) * static_cast<float>(image->height()) - 0.5F;
    const auto left = static_cast<int>(x);
    const auto top = static_cast<int>(y);
    const auto row = [&](int line) {
        const auto texel = [&](int column) {
            const Rgb value = (*image)(column % image->width(), line % image->height());
            return Color{value.r / 255.0F, value.g / 255.0F, value.b / 255.0F};
        };
        return mix(texel(left), texel(left + 1), x - static_cast<float>(left));
    };
    return mix(row(top), row(top + 1), y - static_cast<float>(top));
}

} // namespace dm
