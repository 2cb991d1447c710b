#include "model/body/triangle_fill.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/body/triangle_fill.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dm::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

HWY_INLINE void fill_small_triangle(const TriangleSetup& setup, const FillTarget& target)
{
    const hn::CappedTag<int32_t, fill_padding> d;
    const auto lanes = static_cast<int>(hn::Lanes(d));
    const auto all = [d](int64_t value) HWY_ATTR { return hn::Set(d, static_cast<int32_t>(value)); };
    const auto index = all(setup.triangle);
    const auto down0 = all(setup.edges[0].step_y);
    const auto down1 = all(setup.edges[1].step_y);
    const auto down2 = all(setup.edges[2].step_y);
    const auto depth_down = all(setup.inverse_depth.step_y);

    // Column by column, because most triangles are no wider than one vector.
    for (int x = 0; x < setup.box.width; x += lanes) {
        const auto start = [&](const TriangleSetup::Linear& linear) HWY_ATTR {
            return hn::Add(all(linear.origin), hn::Mul(hn::Iota(d, x), all(linear.step_x)));
        };
        auto edge0 = start(setup.edges[0]);
        auto edge1 = start(setup.edges[1]);
        auto edge2 = start(setup.edges[2]);
        auto depth = start(setup.inverse_depth);
        const ptrdiff_t first = (setup.box.y - target.y) * target.stride + setup.box.x - target.x + x;
        int32_t* depths = target.inverse_depth + first;
        int32_t* indices = target.triangle + first;
        for (int rows = setup.box.height; rows > 0; --rows) {
            const auto outside = hn::BroadcastSignBit(hn::Or(hn::Or(edge0, edge1), edge2));
            const auto candidate = hn::Or(depth, outside);
            const auto old = hn::LoadU(d, depths);
            hn::StoreU(hn::IfThenElse(hn::Gt(candidate, old), index, hn::LoadU(d, indices)), d, indices);
            hn::StoreU(hn::Max(candidate, old), d, depths);
            edge0 = hn::Add(edge0, down0);
            edge1 = hn::Add(edge1, down1);
            edge2 = hn::Add(edge2, down2);
            depth = hn::Add(depth, depth_down);
            depths += target.stride;
            indices += target.stride;
        }
    }
}

void fill_triangles_simd(const TriangleSetup* triangles, size_t count, const FillTarget& target)
{
    for (const TriangleSetup& setup : std::span(triangles, count)) {
        if (setup.is_small)
            fill_small_triangle(setup, target);
        else
            fill_triangle_plain(setup, target);
    }
}

} // namespace dm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm {

HWY_EXPORT(fill_triangles_simd);

void fill_triangles(std::span<const TriangleSetup> triangles, const FillTarget& target)
{
    HWY_DYNAMIC_DISPATCH(fill_triangles_simd)(triangles.data(), triangles.size(), target);
}

void fill_triangle_plain(const TriangleSetup& setup, const FillTarget& target)
{
    for (int y = 0; y < setup.box.height; ++y)
        for (int x = 0; x < setup.box.width; ++x) {
            const auto at = [&](const TriangleSetup::Linear& linear) {
                return linear.origin + linear.step_x * x + linear.step_y * y;
            };
            const ptrdiff_t sample = (setup.box.y - target.y + y) * target.stride + setup.box.x - target.x + x;
            const auto depth = static_cast<int32_t>(at(setup.inverse_depth));
            if ((at(setup.edges[0]) | at(setup.edges[1]) | at(setup.edges[2])) >= 0 &&
                depth > target.inverse_depth[sample]) {
                target.inverse_depth[sample] = depth;
                target.triangle[sample] = setup.triangle;
            }
        }
}

} // namespace dm
#endif
