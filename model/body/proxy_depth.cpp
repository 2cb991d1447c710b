#include "model/body/proxy_depth.h"

namespace dm {
namespace {

/// 2^26 over a length in metres: its inverse depth.
int64_t inverse_of_metres(double metres)
{
    const int64_t fixed = std::max<int64_t>(to_fixed(metres, 40, int64_t{1} << 60), 1 << 10);
    return static_cast<int64_t>((Int128{1} << 66) / fixed);
}

} // namespace

FixedDepthEncoding::FixedDepthEncoding(const DepthEncoding& encoding, int bit_depth)
    : mapping_(encoding.mapping), max_code_((1 << bit_depth) - 1)
{
    if (mapping_ == DM_DEPTH_LINEAR) {
        unit_numerator_ = 2 * inverse_of_metres(encoding.unit);
    } else {
        far_ = inverse_of_metres(encoding.far);
        span_ = std::max<int64_t>(inverse_of_metres(encoding.near) - far_, 1);
        alpha_ = to_fixed(encoding.reshaping.alpha, 30, 1 << 30);
        floor_ = to_fixed(encoding.reshaping.floor, 30, 1 << 30);
    }
}

/// The code as a share of the largest one, with 30 fraction bits.
int64_t FixedDepthEncoding::reshaped_share(int64_t inverse_depth) const
{
    constexpr int64_t one = 1 << 30;
    const auto k =
        static_cast<int64_t>(divide(Int128{std::clamp<int64_t>(inverse_depth - far_, 0, span_)} * one, span_));
    const int64_t curved = k * ((alpha_ * k >> 30) + one - alpha_) >> 30;
    return floor_ + ((one - floor_) * curved >> 30);
}

uint16_t FixedDepthEncoding::code_of_inverse(int64_t inverse_depth) const
{
    const int64_t doubled =
        mapping_ == DM_DEPTH_LINEAR ? unit_numerator_ / inverse_depth : reshaped_share(inverse_depth) * max_code_ >> 29;
    return static_cast<uint16_t>(std::min((doubled + 1) >> 1, max_code_));
}

uint16_t FixedDepthEncoding::code_of_world_z(int64_t z) const
{
    return code_of_inverse(inverse_depth_one / std::max<int64_t>(z, 1));
}

uint16_t FixedDepthEncoding::code(const ProjectedVertex& projected, const Point& world) const
{
    return mapping_ == DM_DEPTH_INVERSE_WORLD_Z ? code_of_world_z(world[2]) : code_of_inverse(projected.inverse_depth);
}

void FixedDepthEncoding::draw(const Raster& raster, const Surface& surface, PlaneView<uint16_t> view) const
{
    const Rect bounds = raster.bounds();
    const auto world_z = [&](int x, int y) {
        const Triangle& corners = surface.triangles[raster.triangle(x, y)];
        const std::array<int32_t, 3> weights = raster.fixed_weights(surface, x, y);
        int64_t sum = 0;
        for (int corner = 0; corner < 3; ++corner)
            sum += int64_t{weights[corner]} * surface.vertices[corners[corner]][2];
        return round_shift(sum, 16);
    };
    for (int y = 0; y < bounds.height; ++y) {
        const int32_t* inverse = raster.inverse_depths().row(y);
        uint16_t* codes = view.row(bounds.y + y) + bounds.x;
        for (int x = 0; x < bounds.width; ++x)
            if (inverse[x] != 0)
                codes[x] = mapping_ == DM_DEPTH_INVERSE_WORLD_Z ? code_of_world_z(world_z(bounds.x + x, bounds.y + y))
                                                                : code_of_inverse(inverse[x]);
    }
}

void find_triangle_motion(const Surface& now, std::span<const ProjectedVertex> projected_now, const Surface& before,
                          std::span<const ProjectedVertex> projected_before, const FixedDepthEncoding& encoding,
                          std::vector<TriangleMotion>& motion)
{
    std::vector<TriangleMotion> of_vertex(now.vertices.size());
    for (const Surface::Actor& actor : now.actors) {
        const auto old = std::ranges::find(before.actors, actor.id, &Surface::Actor::id);
        if (old == before.actors.end() || old->mesh->vertices.size() != actor.mesh->vertices.size() ||
            (old->mesh != actor.mesh && old->mesh->triangles != actor.mesh->triangles))
            continue;
        for (size_t index = 0; index < actor.mesh->vertices.size(); ++index) {
            const size_t to = actor.first_vertex + index;
            const size_t from = old->first_vertex + index;
            const ProjectedVertex& is = projected_now[to];
            const ProjectedVertex& was = projected_before[from];
            if (is.has_image() && was.has_image())
                of_vertex[to] = {was.x - is.x, was.y - is.y,
                                 encoding.code(is, now.vertices[to]) - encoding.code(was, before.vertices[from]), true};
        }
    }
    motion.resize(now.triangles.size());
    for (size_t index = 0; index < motion.size(); ++index) {
        const TriangleMotion& a = of_vertex[now.triangles[index][0]];
        const TriangleMotion& b = of_vertex[now.triangles[index][1]];
        const TriangleMotion& c = of_vertex[now.triangles[index][2]];
        const int32_t change = a.code_change + b.code_change + c.code_change;
        motion[index] = a.known && b.known && c.known ? TriangleMotion{(a.x + b.x + c.x) / 3, (a.y + b.y + c.y) / 3,
                                                                       (change + (change < 0 ? -1 : 1)) / 3, true}
                                                      : TriangleMotion{};
    }
}

} // namespace dm
