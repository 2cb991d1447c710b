// Projection for Highway kernels. It is included once per target, so the guard toggles.
#if defined(DM_WARP_LENS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DM_WARP_LENS_INL_H
#undef DM_WARP_LENS_INL_H
#else
#define DM_WARP_LENS_INL_H
#endif

#include "model/warp/depth_map.h"

#include <hwy/highway.h>

// Kernels here use no fused or approximate operation, so that every CPU draws the same picture.
HWY_BEFORE_NAMESPACE();
namespace dm::warp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, max_lanes>;
using IntTag = hn::RebindToSigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
using Lanes = hn::Mask<FloatTag>;

struct Points {
    Floats x, y, z;
};

HWY_INLINE int lane_count()
{
    return static_cast<int>(hn::Lanes(FloatTag()));
}

HWY_INLINE Floats all(float value)
{
    return hn::Set(FloatTag(), value);
}

HWY_INLINE Ints all_ints(int32_t value)
{
    return hn::Set(IntTag(), value);
}

HWY_INLINE Floats load(const float* values)
{
    return hn::LoadU(FloatTag(), values);
}

HWY_INLINE void store(Floats values, float* to)
{
    hn::StoreU(values, FloatTag(), to);
}

/// Samples of a DepthMap without their marks.
HWY_INLINE Floats unmarked(Floats samples)
{
    return hn::AndNot(hn::BitCast(FloatTag(), all_ints(DepthMap::beside_edge | DepthMap::behind_edge)), samples);
}

HWY_INLINE bool none(Lanes lanes)
{
    return hn::AllFalse(FloatTag(), lanes);
}

HWY_INLINE Floats apply_row(const float* row, Floats x, Floats y)
{
    return all(row[0]) * x + all(row[1]) * y + all(row[2]);
}

HWY_INLINE Points apply_general_lens(const Lens& lens, Floats x, Floats y, Floats z)
{
    const auto& d = lens.distortion;
    const Floats r2 = x * x + y * y;
    const Floats gain = (all(1) + r2 * (all(d[0]) + r2 * (all(d[1]) + r2 * all(d[4])))) /
                        (all(1) + r2 * (all(d[5]) + r2 * (all(d[6]) + r2 * all(d[7]))));
    const Floats xy = all(2) * x * y;
    const Floats u = x * gain + all(d[2]) * xy + all(d[3]) * (r2 + all(2) * x * x) + r2 * (all(d[8]) + r2 * all(d[9]));
    const Floats v =
        y * gain + all(d[2]) * (r2 + all(2) * y * y) + all(d[3]) * xy + r2 * (all(d[10]) + r2 * all(d[11]));
    const Floats scale = all(1) / apply_row(&lens.K[6], u, v);
    return {apply_row(&lens.K[0], u, v) * scale, apply_row(&lens.K[3], u, v) * scale,
            hn::IfThenElseZero(r2 <= all(lens.fold_radius_squared), z)};
}

/// The pixel and the camera z of the points at that depth on those rays. Where z is not above 0 there is no pixel.
HWY_INLINE Points project(const Lens& lens, Floats ray_x, Floats ray_y, Floats depth)
{
    const Floats z = apply_row(&lens.R[6], ray_x, ray_y) * depth + all(lens.t[2]);
    const Floats inverse = all(1) / z;
    const Floats x = (apply_row(&lens.R[0], ray_x, ray_y) * depth + all(lens.t[0])) * inverse;
    const Floats y = (apply_row(&lens.R[3], ray_x, ray_y) * depth + all(lens.t[1])) * inverse;
    if (!lens.is_plain)
        return apply_general_lens(lens, x, y, z);
    return {apply_row(&lens.K[0], x, y), apply_row(&lens.K[3], x, y), z};
}

} // namespace dm::warp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
