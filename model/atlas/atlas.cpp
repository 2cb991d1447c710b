#include "model/atlas/atlas.h"

#include <numeric>

namespace dm {
namespace {

constexpr int texel = 1 << subtexel_bits;
constexpr int32_t no_owner = -1;
/// A hostile mesh must not hold a decoder up: the triangles' boxes may cover the atlas this often.
constexpr int max_coverings = 64;

/// Twice the signed area of a, b and a position.
int64_t side_of(const FlatPoint& a, const FlatPoint& b, int64_t x, int64_t y)
{
    return int64_t{b[0] - a[0]} * (y - a[1]) - int64_t{b[1] - a[1]} * (x - a[0]);
}

int64_t block_distance(const FlatPoint& a, const FlatPoint& b)
{
    return std::max(std::abs(b[0] - a[0]) + std::abs(b[1] - a[1]), 1);
}

AtlasTriangle map_triangle(const AtlasCorners& corners)
{
    const auto& [a, b, c] = corners;
    const int64_t signed_area = side_of(a, b, c[0], c[1]);
    // A sliver counts as an eighth of a texel thick, or its weights would run wild in the rim.
    const int64_t least = std::max({block_distance(a, b), block_distance(b, c), block_distance(c, a)}) * (texel / 8);
    const int64_t area = signed_area < 0 ? std::min(signed_area, -least) : std::max(signed_area, least);
    const FlatPoint middle{(a[0] + b[0] + c[0]) / 3, (a[1] + b[1] + c[1]) / 3};
    const auto weight = [&](const FlatPoint& from, const FlatPoint& to) {
        TexelFunction function{0, (from[1] - to[1]) * int64_t{65536} * texel / area,
                               (to[0] - from[0]) * int64_t{65536} * texel / area};
        function.origin = 65536 / 3 - (function.at(middle[0] % texel, middle[1] % texel) >> subtexel_bits);
        return function;
    };
    return {corners, {middle[0] / texel, middle[1] / texel}, {weight(c, a), weight(a, b)}};
}

Rect texels_around(const AtlasCorners& corners)
{
    const auto [left, right] = std::minmax({corners[0][0], corners[1][0], corners[2][0]});
    const auto [top, bottom] = std::minmax({corners[0][1], corners[1][1], corners[2][1]});
    return {left / texel, top / texel, right / texel + 2 - left / texel, bottom / texel + 2 - top / texel};
}

/// A texel goes to the triangle that it is deepest inside, or else least outside, by less than a texel.
void claim_texels(const AtlasCorners& corners, int32_t triangle, Plane<int32_t>& owners, Plane<int32_t>& depths)
{
    const int sign = side_of(corners[0], corners[1], corners[2][0], corners[2][1]) < 0 ? -1 : 1;
    std::array<int64_t, 3> scales{};
    for (int edge = 0; edge < 3; ++edge)
        scales[edge] = sign * ((int64_t{1} << 32) / block_distance(corners[edge], corners[(edge + 1) % 3]));
    const Rect box = texels_around(corners);
    for (int y = box.y; y < box.y + box.height; ++y) {
        for (int x = box.x; x < box.x + box.width; ++x) {
            int64_t depth = INT32_MAX;
            for (int edge = 0; edge < 3; ++edge)
                depth = std::min(
                    depth, side_of(corners[edge], corners[(edge + 1) % 3], x * texel, y * texel) * scales[edge] >> 32);
            if (depth > depths(x, y)) {
                depths(x, y) = static_cast<int32_t>(depth);
                owners(x, y) = triangle;
            }
        }
    }
}

template <class Visit>
void for_each_owned_run(const Plane<int32_t>& owners, const Visit& visit)
{
    for (int y = 0; y < owners.height(); ++y) {
        for (int x = 0, end = 0; x < owners.width(); x = end) {
            while (end < owners.width() && owners(end, y) == owners(x, y))
                ++end;
            if (owners(x, y) != no_owner)
                visit(owners(x, y),
                      TexelRun{static_cast<uint16_t>(x), static_cast<uint16_t>(y), static_cast<uint16_t>(end - x)});
        }
    }
}

} // namespace

Atlas::Atlas(std::span<const Mesh* const> meshes, Size size) : size_(size)
{
    if (std::min(size.width, size.height) < 2 || std::max(size.width, size.height) > max_atlas_side)
        fail_usage("an atlas has sides of 2 to ", max_atlas_side, " texels, not ", size.width, "x", size.height);
    Plane<int32_t> owners(size, no_owner);
    Plane<int32_t> depths(size, -texel);
    int64_t budget = int64_t{max_coverings} * size.width * size.height + int64_t{16} * max_triangles;
    for (const AtlasCorners& corners : pack_patches(make_patches(meshes), size)) {
        const Rect box = texels_around(corners);
        if ((budget -= box.width * box.height) < 0)
            fail_data("the model has too many long, thin or overlapping triangles for an atlas");
        claim_texels(corners, static_cast<int32_t>(triangles_.size()), owners, depths);
        triangles_.push_back(map_triangle(corners));
    }
    collect_runs(owners);
}

void Atlas::collect_runs(const Plane<int32_t>& owners)
{
    first_runs_.assign(triangles_.size() + 2, 0);
    for_each_owned_run(owners, [&](int32_t owner, TexelRun /*run*/) { ++first_runs_[owner + 2]; });
    std::partial_sum(first_runs_.begin(), first_runs_.end(), first_runs_.begin());
    runs_.resize(first_runs_.back());
    for_each_owned_run(owners, [&](int32_t owner, TexelRun run) { runs_[first_runs_[owner + 1]++] = run; });
}

const std::shared_ptr<const Atlas>& AtlasCache::atlas(const Surface& surface, Size size)
{
    static const auto built_in = std::make_shared<const Mesh>(human_mesh());
    std::vector<std::shared_ptr<const Mesh>> meshes;
    std::vector<const Mesh*> pointers;
    for (const Surface::Actor& actor : surface.actors)
        pointers.push_back(meshes.emplace_back(actor.mesh->closed ? built_in : actor.mesh).get());
    if (!atlas_ || atlas_->size() != size || meshes != meshes_) {
        atlas_ = std::make_shared<const Atlas>(pointers, size);
        meshes_ = std::move(meshes);
    }
    return atlas_;
}

} // namespace dm
