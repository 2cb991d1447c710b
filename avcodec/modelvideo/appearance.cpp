#include "avcodec/modelvideo/appearance.h"

namespace dm::modelvideo {

Paint::Paint(const Surface::Actor& of, int atlas_side) : actor(of.id), mesh(of.mesh)
{
    if (atlas_side > 0) {
        Surface alone;
        alone.actors.push_back({of.id, of.mesh});
        atlas = AtlasCache().atlas(alone, {atlas_side, atlas_side});
    }
    colors.resize(atlas ? atlas_side * atlas_side : mesh->vertices.size());
}

bool Paint::fits(const Surface::Actor& other) const
{
    return other.id == actor && (other.mesh == mesh || (other.mesh->vertices.size() == mesh->vertices.size() &&
                                                        other.mesh->triangles == mesh->triangles));
}

ColorTaps Paint::taps(uint32_t triangle, const std::array<int32_t, 3>& weights) const
{
    if (!atlas) {
        const Triangle& corners = mesh->triangles[triangle];
        return {{corners[0], corners[1], corners[2], 0}, {weights[0], weights[1], weights[2], 0}};
    }
    const AtlasCorners& corners = atlas->triangles()[triangle].corners;
    const int side = atlas->size().width;
    std::array<int, 2> at{};
    for (int axis = 0; axis < 2; ++axis) {
        int64_t sum = 0;
        for (int corner = 0; corner < 3; ++corner)
            sum += int64_t{weights[corner]} * corners[corner][axis];
        at[axis] = static_cast<int>(std::clamp<int64_t>(sum >> 16, 0, ((side - 1) << subtexel_bits) - 1));
    }
    const uint32_t first = (at[1] >> subtexel_bits) * side + (at[0] >> subtexel_bits);
    const int right = at[0] & 255;
    const int down = at[1] & 255;
    return {{first, first + 1, first + side, first + side + 1},
            {(256 - right) * (256 - down), right * (256 - down), (256 - right) * down, right * down}};
}

std::array<int, plane_count> Paint::color(const ColorTaps& taps) const
{
    std::array<int, plane_count> sums{32768, 32768, 32768};
    for (int tap = 0; tap < 4; ++tap)
        for (int plane = 0; plane < plane_count; ++plane)
            sums[plane] += taps.weights[tap] * colors[taps.indices[tap]][plane];
    return {sums[0] >> 16, sums[1] >> 16, sums[2] >> 16};
}

std::vector<int> Appearance::paints_of(const Surface& surface) const
{
    std::vector<int> indices;
    for (const Surface::Actor& actor : surface.actors) {
        const auto found = std::ranges::find_if(paints, [&](const Paint& paint) { return paint.fits(actor); });
        indices.push_back(found == paints.end() ? -1 : static_cast<int>(found - paints.begin()));
    }
    return indices;
}

bool Appearance::covers(const Surface& surface) const
{
    return std::ranges::count(paints_of(surface), -1) == 0;
}

void Appearance::draw(const Surface& surface, const Raster& raster, int view, Picture& picture) const
{
    const Rect& bounds = raster.bounds();
    if (bounds.width == 0 || bounds.height == 0)
        return;
    // Each covered pixel moves its chroma sample a quarter of the way from the background to its own colour.
    const Rect half{bounds.x / 2, bounds.y / 2, (bounds.x + bounds.width + 1) / 2 - bounds.x / 2,
                    (bounds.y + bounds.height + 1) / 2 - bounds.y / 2};
    Plane<std::array<int16_t, 2>> changes(half.size());
    const std::array<int, plane_count> offsets = view_offsets[view];
    for_each_pixel(surface, raster, 1, [&](int x, int y, int paint, const ColorTaps& taps) {
        const std::array<int, plane_count> color = paints[paint].color(taps);
        picture.planes[0](x, y) = std::clamp(color[0] + offsets[0], 0, 255);
        for (int plane = 1; plane < plane_count; ++plane)
            changes(x / 2 - half.x, y / 2 - half.y)[plane - 1] +=
                std::clamp(color[plane] + offsets[plane], 0, 255) - picture.planes[plane](x / 2, y / 2);
    });
    for (int plane = 1; plane < plane_count; ++plane) {
        const PlaneView<uint8_t> out = picture.planes[plane].view().crop(half);
        for_each_position(half.size(), [&](int x, int y) { out(x, y) += (changes(x, y)[plane - 1] + 2) >> 2; });
    }
}

} // namespace dm::modelvideo
