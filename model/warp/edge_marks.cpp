#include "model/warp/edge_marks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/warp/edge_marks.cpp"
#include <hwy/foreach_target.h>

#include "model/warp/lens_inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::warp::HWY_NAMESPACE {

/// The bits of floats order as they do. With 1 taken off, a hole is farther than anything.
HWY_INLINE auto distance_order(Floats depth)
{
    const hn::RebindToUnsigned<FloatTag> d;
    return hn::BitCast(d, depth) - hn::Set(d, 1);
}

HWY_INLINE Floats marked_samples(const float* depth, int stride, EdgeTest beside, EdgeTest behind, Lanes wanted)
{
    const auto at = [&](int offset) HWY_ATTR { return distance_order(unmarked(load(depth + offset))); };
    const auto mark = [&](auto lanes, int32_t bit) HWY_ATTR {
        return hn::IfThenElseZero(hn::And(wanted, hn::RebindMask(FloatTag(), lanes)),
                                  hn::BitCast(FloatTag(), all_ints(bit)));
    };
    const int down = beside.reach * stride;
    const auto farthest = hn::Max(hn::Max(at(-beside.reach), at(beside.reach)), hn::Max(at(-down), at(down)));
    // Diagonally, to reach round corners.
    const int falling = behind.reach * (stride + 1);
    const int rising = behind.reach * (stride - 1);
    const auto nearest = hn::Min(hn::Min(at(-falling), at(falling)), hn::Min(at(-rising), at(rising)));
    const Floats z = unmarked(load(depth));
    return hn::Or(z, hn::Or(mark(farthest > distance_order(z * all(beside.ratio)), DepthMap::beside_edge),
                            mark(nearest < distance_order(z * all(behind.ratio)), DepthMap::behind_edge)));
}

void mark_row(float* depth, int count, int stride, EdgeTest beside, EdgeTest behind)
{
    // In place, because marks do not change what neighbours read.
    for (int x = 0; x < count; x += lane_count())
        store(marked_samples(depth + x, stride, beside, behind, hn::FirstN(FloatTag(), count - x)), depth + x);
}

} // namespace dm::warp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::warp {

HWY_EXPORT(mark_row);

void mark_edges(float* depth, int count, int stride, EdgeTest beside, EdgeTest behind)
{
    HWY_DYNAMIC_DISPATCH(mark_row)(depth, count, stride, beside, behind);
}

} // namespace dm::warp
#endif
