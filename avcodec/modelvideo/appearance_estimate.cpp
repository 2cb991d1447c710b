#include "avcodec/modelvideo/appearance_estimate.h"

#include "avcodec/modelvideo/appearance_coder.h"

#include <cmath>

namespace dm::modelvideo {
namespace {

/// Calls visit(paint's index, taps, the pixel's colour) for the pixels of a view that show an actor.
template <class Visit>
void for_each_sighting(const Appearance& appearance, const Shot& shot, int view, size_t frame_stride, Visit&& visit)
{
    Raster raster;
    for (size_t index = 0; index < shot.size(); index += frame_stride) {
        const SourceFrame& frame = *shot[index];
        if (!frame.draw(view, raster))
            continue;
        const auto& planes = frame.views[view].planes;
        // Over many frames, a large actor shows each colour often enough in every other pixel.
        const int stride = shot.size() >= 8 && std::max(raster.bounds().width, raster.bounds().height) > 400 ? 2 : 1;
        appearance.for_each_pixel(frame.surface, raster, stride, [&](int x, int y, int paint, const ColorTaps& taps) {
            visit(paint, taps, Color{planes[0](x, y), planes[1](x / 2, y / 2), planes[2](x / 2, y / 2)});
        });
    }
}

std::vector<SeenColors> gather_colors(const Appearance& appearance, const Shot& shot)
{
    std::vector<SeenColors> seen(appearance.paints.size());
    for (size_t index = 0; index < seen.size(); ++index) {
        const Paint& paint = appearance.paints[index];
        seen[index].fill(MeanPlane(paint.atlas ? paint.atlas->size() : Size{static_cast<int>(paint.colors.size()), 1}));
    }
    for (int view = 0; view < std::ssize(shot.front()->views); ++view) {
        for_each_sighting(appearance, shot, view, 1, [&](int paint, const ColorTaps& taps, Color color) {
            for (int tap = 0; tap < 4; ++tap) {
                // Squared, or each colour would be blurred twice: here, and again when it is drawn.
                const float weight = taps.weights[tap] / 65536.0F;
                for (int plane = 0; plane < plane_count; ++plane)
                    seen[paint][plane].row(0)[taps.indices[tap]].add(color[plane], weight * weight);
            }
        });
    }
    return seen;
}

std::array<int, plane_count> view_offset(const Appearance& appearance, const Shot& shot, int view)
{
    std::array<int64_t, plane_count> sums{};
    int64_t count = 0;
    for_each_sighting(appearance, shot, view, shot.size() / 8 + 1, [&](int paint, const ColorTaps& taps, Color color) {
        const std::array<int, plane_count> drawn = appearance.paints[paint].color(taps);
        for (int plane = 0; plane < plane_count; ++plane)
            sums[plane] += color[plane] - drawn[plane];
        ++count;
    });
    std::array<int, plane_count> offsets{};
    for (int plane = 0; plane < plane_count && count > 0; ++plane)
        offsets[plane] = std::clamp<int>(std::lround(static_cast<double>(sums[plane]) / count), -128, 127);
    return offsets;
}

} // namespace

CodedAppearance encode_appearance(const Shot& shot, int atlas_side, int still_step, const Executor& executor)
{
    const std::vector<Surface::Actor>& actors = shot.front()->surface.actors;
    if (std::ssize(actors) * atlas_side * atlas_side > max_atlas_texels)
        fail_usage(actors.size(), " atlases of side ", atlas_side, " are over ", max_atlas_texels,
                   " texels: lower -atlas_size");
    CodedAppearance coded;
    Appearance& appearance = coded.decoded;
    for (const Surface::Actor& actor : actors)
        appearance.paints.emplace_back(actor, atlas_side);
    const std::vector<SeenColors> seen = gather_colors(appearance, shot);
    for (size_t index = 0; index < seen.size(); ++index)
        write_paint(seen[index], still_step, appearance.paints[index], coded.payload);
    appearance.view_offsets.resize(shot.front()->views.size());
    executor.run(static_cast<int>(appearance.view_offsets.size()),
                 [&](int view) { appearance.view_offsets[view] = view_offset(appearance, shot, view); });
    write_view_offsets(appearance, coded.payload);
    return coded;
}

} // namespace dm::modelvideo
