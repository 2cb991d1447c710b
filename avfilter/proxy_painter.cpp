#include "avfilter/proxy_painter.h"

#include "model/body/proxy_depth.h"
#include "model/studio/color.h"

#include <atomic>
#include <cmath>

namespace dm {
namespace {

template <class Action>
void for_covered_pixels(const Raster& raster, Action action)
{
    const Rect bounds = raster.bounds();
    for (int y = 0; y < bounds.height; ++y) {
        const int32_t* triangles = raster.triangles().row(y);
        for (int x = 0; x < bounds.width; ++x)
            if (triangles[x] != no_triangle)
                action(bounds.x + x, bounds.y + y);
    }
}

class DepthPainter final : public ProxyPainter {
public:
    [[nodiscard]] DMContent content() const override { return DM_CONTENT_DEPTH; }

    void prepare(const ProxyShot& shot) override
    {
        if (const uint16_t hole = shot.output_rig.depth.hole(); hole != 0)
            shot.output.plane<uint16_t>().fill(hole);
    }

    void paint(const ProxyShot& shot, const View& view, const Raster& raster) const override
    {
        const DepthEncoding& encoding = shot.output_rig.depth;
        const PlaneView<uint16_t> codes = shot.output.plane<uint16_t>().crop(view.rect);
        FixedDepthEncoding(encoding, 16).draw(raster, shot.surface, codes);
        int64_t count = 0;
        for_covered_pixels(raster, [&](int x, int y) {
            count += codes(x, y) == 0 || codes(x, y) == UINT16_MAX || encoding.is_invalid(codes(x, y));
        });
        out_of_range_ += count;
    }

    void report(const Host& host) const override
    {
        if (out_of_range_ > 0)
            host.log(
                DM_LOG_WARNING, out_of_range_.load(),
                " pixels of the proxy lay outside the rig's depth range, and got its first or last code or a hole");
    }

private:
    mutable std::atomic<int64_t> out_of_range_ = 0;
};

class MaskPainter final : public ProxyPainter {
public:
    [[nodiscard]] DMContent content() const override { return DM_CONTENT_MASK; }
    void prepare(const ProxyShot& /*shot*/) override {}

    void paint(const ProxyShot& shot, const View& view, const Raster& raster) const override
    {
        const PlaneView<uint8_t> mask = shot.output.plane<uint8_t>().crop(view.rect);
        for_covered_pixels(raster, [&](int x, int y) { mask(x, y) = 255; });
    }
};

/// Depth as grey, from light at the frame's nearest code to dark at its furthest. Holes stay black.
void draw_depth_backdrop(PlaneView<const uint16_t> codes, const DepthEncoding& encoding, PlaneView<Rgb> picture)
{
    std::vector<uint8_t> present(UINT16_MAX + 1);
    for (int y = 0; y < codes.height(); ++y)
        for (int x = 0; x < codes.width(); ++x)
            present[codes(x, y)] = 1;
    for (const uint16_t code : encoding.invalid)
        present[code] = 0;
    const auto low = static_cast<int>(std::ranges::find(present, 1) - present.begin());
    const auto high = static_cast<int>(present.rend() - std::find(present.rbegin(), present.rend(), 1));
    std::vector<uint8_t> greys(present.size());
    for (int code = low; code < high; ++code) {
        const int rise = 170 * (code - low) / (high - low);
        greys[code] = present[code] * (encoding.mapping == DM_DEPTH_LINEAR ? 240 - rise : 70 + rise);
    }
    for (int y = 0; y < codes.height(); ++y)
        for (int x = 0; x < codes.width(); ++x)
            picture(x, y) = {greys[codes(x, y)], greys[codes(x, y)], greys[codes(x, y)]};
}

class ShadedPainter final : public ProxyPainter {
public:
    ShadedPainter(bool overlay, double opacity) : overlay_(overlay), opacity_(static_cast<float>(opacity)) {}

    void prepare(const ProxyShot& shot) override
    {
        normals_ = shot.surface.normals();
        if (overlay_ && shot.input.format().family == DM_PIXELS_RGB)
            shot.output.plane<Rgb>().copy_from(shot.input.plane<const Rgb>());
        else if (overlay_)
            draw_depth_backdrop(shot.input.depth(scratch_),
                                shot.input_rig.content == DM_CONTENT_DEPTH ? shot.input_rig.depth
                                                                           : DepthEncoding{DM_DEPTH_INVERSE_Z},
                                shot.output.plane<Rgb>());
    }

    void paint(const ProxyShot& shot, const View& view, const Raster& raster) const override
    {
        constexpr std::array<Color, 4> tints{
            {{1, 0.72F, 0.42F}, {0.45F, 0.78F, 1}, {0.6F, 0.95F, 0.5F}, {0.95F, 0.6F, 0.9F}}};
        const std::vector<float> light = vertex_light(FixedCamera(view).camera());
        const PlaneView<Rgb> picture = shot.output.plane<Rgb>().crop(view.rect);
        for_covered_pixels(raster, [&](int x, int y) {
            const int32_t triangle = raster.triangle(x, y);
            const Triangle& corners = shot.surface.triangles[triangle];
            const std::array<float, 3> weights = raster.weights(shot.surface, x, y);
            const float lit =
                weights[0] * light[corners[0]] + weights[1] * light[corners[1]] + weights[2] * light[corners[2]];
            const Color& tint = tints[shot.surface.actor_of(triangle).id % tints.size()];
            const Rgb under = picture(x, y);
            const bool is_outline =
                overlay_ && std::min({raster.triangle(x - 1, y), raster.triangle(x + 1, y), raster.triangle(x, y - 1),
                                      raster.triangle(x, y + 1)}) == no_triangle;
            picture(x, y) = to_rgb(is_outline ? tint
                                              : mix({under.r / 255.0F, under.g / 255.0F, under.b / 255.0F},
                                                    mix({}, tint, lit), overlay_ ? opacity_ : 1),
                                   1);
        });
    }

private:
    /// From a lamp above and to the left of the camera, on both sides of the surface.
    [[nodiscard]] std::vector<float> vertex_light(const Camera& camera) const
    {
        std::array<double, 3> lamp{};
        for (int axis = 0; axis < 3; ++axis)
            lamp[axis] = 0.3 * camera.R[axis] + 0.35 * camera.R[3 + axis] + 0.887 * camera.R[6 + axis];
        std::vector<float> light;
        light.reserve(normals_.size());
        for (const auto& [x, y, z] : normals_)
            light.push_back(static_cast<float>(0.25 + 0.75 * std::abs(x * lamp[0] + y * lamp[1] + z * lamp[2])));
        return light;
    }

    bool overlay_;
    float opacity_;
    std::vector<std::array<float, 3>> normals_;
    Plane<uint16_t> scratch_;
};

} // namespace

std::unique_ptr<ProxyPainter> make_depth_painter()
{
    return std::make_unique<DepthPainter>();
}

std::unique_ptr<ProxyPainter> make_mask_painter()
{
    return std::make_unique<MaskPainter>();
}

std::unique_ptr<ProxyPainter> make_shaded_painter(bool overlay, double opacity)
{
    return std::make_unique<ShadedPainter>(overlay, opacity);
}

} // namespace dm
