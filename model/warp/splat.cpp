#include "model/warp/splat.h"

#include <hwy/cache_control.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/warp/splat.cpp"
#include <hwy/foreach_target.h>

#include "model/warp/lens_inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::warp::HWY_NAMESPACE {

/// The boxes of pixels that one row of a depth map covers. A key of 0 marks an unused entry.
struct Patches {
    Patches(int capacity, int buffer_stride)
        : first(capacity + max_lanes), extent(first.size()), key(first.size()), stride(buffer_stride)
    {
    }

    std::vector<int32_t> first;  // the top left pixel's index in the buffer
    std::vector<int32_t> extent; // columns after the first, plus 256 times the rows after the first
    std::vector<int32_t> key;
    int stride;
    int count = 0;
};

struct SplatRow {
    const float* depth;
    const float* depth_below;
    const float* depth_ahead; // to prefetch
    RayTable::Row rays, rays_below;
};

HWY_INLINE Floats lowest(Floats a, Floats b, Floats c, Floats d)
{
    return hn::Min(hn::Min(a, b), hn::Min(c, d));
}

HWY_INLINE Floats highest(Floats a, Floats b, Floats c, Floats d)
{
    return hn::Max(hn::Max(a, b), hn::Max(c, d));
}

HWY_INLINE void add_patches(const Lens& lens, const SplatRow& row, int x, float tolerance, float handicap_step,
                            int handicap, Patches& patches)
{
    hwy::Prefetch(row.depth_ahead + x);
    const Floats marked = load(row.depth + x);
    const Floats z = unmarked(marked);
    Lanes live = z > all(0);
    if (none(live))
        return;
    const auto corner = [&](const RayTable::Row& rays, const float* depth, int column) HWY_ATTR {
        const Floats other = unmarked(load(depth + column));
        const Floats joined = hn::IfThenElse(hn::Abs(other - z) < all(tolerance) * z, other, z);
        return project(lens, load(rays.x + column), load(rays.y + column), joined);
    };
    const Points a = project(lens, load(row.rays.x + x), load(row.rays.y + x), z);
    const auto is_near = [&](Floats position, int size) HWY_ATTR {
        return hn::Abs(position - all(size / 2.0F)) < all(size / 2.0F + size / 16.0F + 2);
    };
    live = hn::And(hn::And(live, a.z > all(0)), hn::And(is_near(a.x, lens.size.width), is_near(a.y, lens.size.height)));
    if (none(live))
        return;
    const Points d = corner(row.rays_below, row.depth_below, x + 1);
    const Points b = corner(row.rays, row.depth, x + 1);
    const Points c = corner(row.rays_below, row.depth_below, x);
    const Floats area = (d.x - a.x) * (c.y - b.y) - (d.y - a.y) * (c.x - b.x);
    live = hn::And(live, hn::And(lowest(a.z, b.z, c.z, d.z) > all(0), lens.mirrors ? area < all(0) : area > all(0)));

    const Floats left = hn::Max(hn::Ceil(lowest(a.x, b.x, c.x, d.x)), all(0));
    const Floats top = hn::Max(hn::Ceil(lowest(a.y, b.y, c.y, d.y)), all(0));
    const Floats right = hn::Min(hn::Floor(highest(a.x, b.x, c.x, d.x)), all(lens.size.width - 1.0F));
    const Floats bottom = hn::Min(hn::Floor(highest(a.y, b.y, c.y, d.y)), all(lens.size.height - 1.0F));
    // A larger patch is a speck right before the lens. The limit also bounds the time.
    constexpr float largest_sides = 256;
    live =
        hn::And(hn::And(live, right - left + bottom - top < all(largest_sides)), hn::And(left <= right, top <= bottom));
    // The comparison fails for the NaNs of an absurd calibration, which Min and Max may have hidden.
    live = hn::And(live, hn::Abs(area) < all(1e30F));
    if (none(live))
        return;

    const IntTag ints;
    const auto append = [&](Ints values, std::vector<int32_t>& to)
                            HWY_ATTR { hn::StoreU(values, ints, to.data() + patches.count); };
    const auto whole = [&](Floats values) HWY_ATTR { return hn::ConvertTo(ints, hn::IfThenElseZero(live, values)); };
    append(whole(top) * all_ints(patches.stride) + whole(left), patches.first);
    append(whole(right - left + all(256) * (bottom - top)), patches.extent);
    const Ints steps = all_ints(handicap) + (hn::BroadcastSignBit(hn::BitCast(ints, marked)) &
                                             all_ints((DepthBuffer::rim_factor - 1) * handicap));
    const Floats inverse = (all(1) - hn::ConvertTo(FloatTag(), steps) * all(handicap_step)) / a.z;
    const Ints key = hn::AndNot(all_ints(DepthBuffer::handicap_bits), hn::BitCast(ints, inverse));
    append(hn::IfThenElseZero(hn::RebindMask(ints, live), key | steps), patches.key);
    patches.count += lane_count();
}

HWY_INLINE void fill_patch(int32_t* first, ptrdiff_t stride, int columns, int last_row, int32_t key)
{
    const hn::CappedTag<int32_t, 4> d;
    for (int x = 0; x < columns; x += static_cast<int>(hn::Lanes(d))) {
        const auto masked = hn::IfThenElseZero(hn::FirstN(d, columns - x), hn::Set(d, key));
        const auto cover = [&](int y) HWY_ATTR {
            int32_t* pixels = first + y * stride + x;
            hn::StoreU(hn::Max(hn::LoadU(d, pixels), masked), d, pixels);
        };
        // Most patches have at most three rows. Covering one twice costs less than a mispredicted branch.
        cover(0);
        cover(last_row);
        cover(last_row / 2);
        for (int y = 1; last_row > 2 && y < last_row; ++y)
            cover(y);
    }
}

HWY_INLINE void fill_patches(const Patches& patches, PlaneView<int32_t> buffer)
{
    int32_t* const keys = buffer.row(0);
    const int32_t* first = patches.first.data();
    const int32_t* extent = patches.extent.data();
    const int32_t* key = patches.key.data();
    const int count = patches.count;
    const int stride = patches.stride;
    // The next rows of the map will most likely land a little further down.
    for (int index = 0; index < count; index += 8)
        hwy::Prefetch(keys + std::min(first[index] + 5 * stride, buffer.height() * stride - 1));
    // Not in order, because a load that overlaps its neighbour's store has to wait for it.
    constexpr int passes = 8;
    for (int pass = 0; pass < passes; ++pass)
        for (int index = pass; index < count; index += passes)
            if (key[index] != 0)
                fill_patch(keys + first[index], stride, (extent[index] & 255) + 1, extent[index] >> 8, key[index]);
}

void splat_map(const DepthMap& map, const Lens& lens, float handicap_step, int handicap, PlaneView<int32_t> keys)
{
    Patches patches(map.camera().size.width, keys.width());
    std::array<std::vector<float>, 2> scratch;
    const int height = map.camera().size.height;
    RayTable::Row rays = map.corner_rays().row(0, map.span(0).begin, map.span(0).end, scratch[0]);
    for (int y = 0; y < height; ++y) {
        const auto [begin, end] = map.span(y);
        const DepthMap::Span next = map.span(std::min(y + 1, height - 1));
        const SplatRow row{
            map.row(y), map.row(y + 1), map.row(std::min(y + 3, height)), rays,
            map.corner_rays().row(y + 1, std::min(begin, next.begin), std::max(end, next.end), scratch[(y + 1) % 2])};
        rays = row.rays_below;
        patches.count = 0;
        for (int x = begin; x < end; x += lane_count())
            add_patches(lens, row, x, map.tolerance(), handicap_step, handicap, patches);
        fill_patches(patches, keys);
    }
}

void resolve_row(const int32_t* keys, int width, float handicap_step, float* depth)
{
    for (int x = 0; x < width; x += lane_count()) {
        const Ints key = hn::LoadU(IntTag(), keys + x);
        const Floats handicap = hn::ConvertTo(FloatTag(), key & all_ints(DepthBuffer::handicap_bits));
        const Floats inverse = hn::BitCast(FloatTag(), key);
        store(hn::IfThenElseZero(inverse > all(0), (all(1) - handicap * all(handicap_step)) / inverse), depth + x);
    }
}

} // namespace dm::warp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::warp {

HWY_EXPORT(splat_map);
HWY_EXPORT(resolve_row);

void DepthBuffer::clear(const Camera& camera, double tolerance)
{
    camera_ = camera;
    handicap_step_ = static_cast<float>(tolerance / handicap_steps);
    keys_.resize({camera.size.width + max_lanes, camera.size.height});
    std::ranges::fill(keys_, 0);
}

void DepthBuffer::draw(const DepthMap& map, int handicap)
{
    HWY_DYNAMIC_DISPATCH(splat_map)(map, Lens(map.camera(), camera_), handicap_step_, handicap, keys_);
}

void DepthBuffer::merge(const DepthBuffer& other)
{
    std::ranges::transform(keys_, other.keys_, keys_.begin(), [](int32_t a, int32_t b) { return std::max(a, b); });
}

void DepthBuffer::resolve(PlaneView<float> depth) const
{
    for (int y = 0; y < camera_.size.height; ++y)
        HWY_DYNAMIC_DISPATCH(resolve_row)(keys_.row(y), camera_.size.width, handicap_step_, depth.row(y));
}

} // namespace dm::warp
#endif
