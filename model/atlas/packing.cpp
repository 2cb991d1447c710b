#include "model/atlas/packing.h"

#include "model/error.h"

#include <optional>

namespace dm {
namespace {

/// A scale is in texels per length unit, with this many fraction bits.
constexpr int scale_bits = 20;
/// Gaps are looked for on this many shelves, which bounds the time.
constexpr size_t open_shelves = 64;

/// The texels that a patch may own along one axis, and the gutter.
int64_t span_in_texels(int32_t extent, int64_t scale)
{
    return (extent * scale >> scale_bits) + 3;
}

/// The patches come highest first.
std::optional<std::vector<FlatPoint>> place_on_shelves(std::span<const Patch> patches, Size size, int64_t scale)
{
    std::vector<FlatPoint> places;
    std::vector<FlatPoint> shelf_ends;
    int64_t top = 0;
    for (const Patch& patch : patches) {
        const int64_t width = span_in_texels(patch.extent[0], scale);
        // The last gutter may lie outside.
        const auto has_room = [&](const FlatPoint& end) { return end[0] + width <= size.width + 1; };
        size_t shelf = shelf_ends.size() - std::min(shelf_ends.size(), open_shelves);
        while (shelf < shelf_ends.size() && !has_room(shelf_ends[shelf]))
            ++shelf;
        if (shelf == shelf_ends.size()) {
            shelf_ends.push_back({0, static_cast<int32_t>(top)});
            top += span_in_texels(patch.extent[1], scale);
            if (top > size.height + 1 || !has_room(shelf_ends.back()))
                return std::nullopt;
        }
        places.push_back(shelf_ends[shelf]);
        shelf_ends[shelf][0] += static_cast<int32_t>(width);
    }
    return places;
}

} // namespace

std::vector<AtlasCorners> pack_patches(std::vector<Patch> patches, Size size)
{
    std::ranges::stable_sort(patches, std::greater(), [](const Patch& patch) { return patch.extent[1]; });
    int64_t scale = 0;
    for (int64_t step = int64_t{1} << 30; step > 0; step /= 2)
        if (place_on_shelves(patches, size, scale + step))
            scale += step;
    const auto places = place_on_shelves(patches, size, scale);
    if (!places)
        fail_usage("an atlas of ", size.width, "x", size.height, " is too small for the model's ", patches.size(),
                   " patches: give texatlas a larger size");

    size_t count = 0;
    for (const Patch& patch : patches)
        count += patch.triangles.size();
    std::vector<AtlasCorners> corners(count);
    for (size_t number = 0; number < patches.size(); ++number) {
        const Patch& patch = patches[number];
        for (size_t index = 0; index < patch.triangles.size(); ++index)
            for (int corner = 0; corner < 3; ++corner)
                for (int axis = 0; axis < 2; ++axis)
                    corners[patch.triangles[index]][corner][axis] =
                        ((*places)[number][axis] << subtexel_bits) +
                        static_cast<int32_t>(patch.corners[index][corner][axis] * scale >>
                                             (scale_bits - subtexel_bits));
    }
    return corners;
}

} // namespace dm
