#include "model/warp/blend.h"

#include <hwy/cache_control.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/warp/blend.cpp"
#include <hwy/foreach_target.h>

#include "model/warp/lens_inl.h"

HWY_BEFORE_NAMESPACE();
namespace dm::warp::HWY_NAMESPACE {

// A weight is 1 / (doubt * chord^2)^2, with the chord of the angle between the camera's ray and the new one. Doubt
// scales the angle, not the weight, so a camera that stands at the viewpoint always gives its own picture.
constexpr float edge_doubt = 4;
constexpr float hole_doubt = 5;
constexpr float see_through_doubt = 15;
constexpr float border_doubt = 4;
constexpr float border_share = 1.0F / 32;      // of the picture's width, over which that doubt fades
constexpr float widest_unconfirmed_chord2 = 2; // 90 degrees
constexpr float widest_mixed_chord2 = 1e-4F;   // half a degree
constexpr float backdrop_chord2 = 0.01F;       // 6 degrees, where the fade starts
constexpr float least_chord2 = 1e-6F;
constexpr float negligible_share = 1.0F / 16;

/// Pixels of the new view.
struct Targets {
    Floats ray_x, ray_y, depth;
    Floats ray_length2;
    Lanes live, is_backdrop;
};

/// Where they fall in one camera.
struct Sight {
    Floats x, y; // in its depth map, and always inside it
    Floats weight;
    Floats faded; // weight that goes to the backdrop's colour instead
};

HWY_INLINE Targets load_targets(const BlendRow& row, int x)
{
    const Floats ray_x = load(row.rays.x + x);
    const Floats ray_y = load(row.rays.y + x);
    const Floats depth = load(row.depth + x);
    return {ray_x,
            ray_y,
            depth,
            ray_x * ray_x + ray_y * ray_y + all(1),
            hn::And(depth > all(0), hn::FirstN(FloatTag(), row.width - x)),
            depth == all(row.backdrop_depth)};
}

HWY_INLINE Floats chord_squared(const Lens& lens, const Targets& targets)
{
    const Floats x = targets.ray_x * targets.depth - all(lens.center[0]);
    const Floats y = targets.ray_y * targets.depth - all(lens.center[1]);
    const Floats z = targets.depth - all(lens.center[2]);
    const Floats dot = x * targets.ray_x + y * targets.ray_y + z;
    const Floats cosine = dot / hn::Sqrt((x * x + y * y + z * z) * targets.ray_length2);
    return hn::Abs(all(2) - all(2) * cosine) + all(least_chord2);
}

HWY_INLINE Ints nearest_pixel(Floats position)
{
    return hn::ConvertTo(IntTag(), position + all(0.5F));
}

/// Cameras mostly stand the same way up, so the next rows of the new view will read a little further down.
HWY_INLINE int row_ahead(Ints y, int height)
{
    return std::min(hn::GetLane(y) + 3, height - 1);
}

/// False if the camera adds nothing beside the `total` weight so far.
HWY_INLINE bool look(const BlendSource& source, const Targets& targets, Floats total, Sight& sight)
{
    const Floats chord2 = chord_squared(source.lens, targets);
    Lanes live = hn::And(targets.live, total * chord2 * chord2 < all(1 / negligible_share));
    if (none(live))
        return false;

    const auto width = static_cast<float>(source.lens.size.width);
    const auto height = static_cast<float>(source.lens.size.height);
    const Points at = project(source.lens, targets.ray_x, targets.ray_y, targets.depth);
    const Floats inset_x = all(width / 2) - hn::Abs(at.x - all((width - 1) / 2));
    const Floats inset_y = all(height / 2) - hn::Abs(at.y - all((height - 1) / 2));
    live = hn::And(hn::And(live, at.z > all(0)), hn::And(inset_x > all(0.01F), inset_y > all(0.01F)));
    if (none(live))
        return false;
    sight.x = hn::IfThenElseZero(live, at.x);
    sight.y = hn::IfThenElseZero(live, at.y);

    const Ints x = nearest_pixel(sight.x);
    const Ints y = nearest_pixel(sight.y);
    hwy::Prefetch(source.depth->row(row_ahead(y, source.lens.size.height)) + hn::GetLane(x));
    const Ints index = y * all_ints(source.depth->stride()) + x;
    const Floats marked = hn::GatherIndex(FloatTag(), source.depth->row(0), index);
    const Floats measured = unmarked(marked);
    const Floats slack = all(source.depth->tolerance()) * at.z;
    const Lanes is_hole = measured == all(0);
    const Lanes confirms = hn::Abs(measured - at.z) < slack;
    const Lanes sees_backdrop = hn::And(targets.is_backdrop, is_hole);
    const Lanes may_see =
        hn::Or(sees_backdrop, hn::And(hn::Or(is_hole, measured > at.z), chord2 < all(widest_unconfirmed_chord2)));
    // Behind an edge some of the foreground's colour is mixed in, which would be drawn as its ghost.
    const Lanes is_mixed =
        hn::RebindMask(FloatTag(), hn::TestBit(hn::BitCast(IntTag(), marked), all_ints(DepthMap::behind_edge)));
    live = hn::AndNot(hn::And(is_mixed, chord2 > all(widest_mixed_chord2)), hn::And(live, hn::Or(confirms, may_see)));

    Floats doubt = hn::IfThenElse(confirms, hn::IfThenElse(marked < all(0), all(edge_doubt), all(1)),
                                  hn::IfThenElse(is_hole, all(hole_doubt), all(see_through_doubt)));
    const Floats fade = all(border_doubt / (border_share * width)) * hn::Min(inset_x, inset_y);
    doubt = doubt * hn::Max(all(border_doubt) - fade, all(1)) * chord2;
    const Floats weight = hn::IfThenElseZero(live, all(1) / (doubt * doubt));
    const Floats fading = hn::Clamp(chord2 * all(1 / backdrop_chord2) - all(1), all(0), all(1));
    sight.faded = hn::IfThenElseZero(sees_backdrop, weight * fading);
    sight.weight = weight - sight.faded;
    return !none(live);
}

/// Hands `use` each camera that matters, and returns their total weight.
template <class Use>
HWY_INLINE Floats look_around(const BlendSource* sources, size_t count, Targets targets, const Use& use)
{
    Floats total = all(0);
    for (size_t index = 0; index < count && !none(targets.live); ++index) {
        Sight sight{};
        if (!look(sources[index], targets, total, sight))
            continue;
        use(sources[index], sight);
        total = total + sight.weight + sight.faded;
        // Cameras do not agree on a backdrop whose depth is a guess, so the first to see it decides.
        targets.live = hn::AndNot(hn::And(targets.is_backdrop, total > all(0)), targets.live);
    }
    return total;
}

/// The first of the two colour samples around a position in the depth map, and how far past it the position is.
HWY_INLINE Ints split_position(Floats position, int depth_size, int color_size, Floats& fraction)
{
    const float scale = static_cast<float>(color_size) / static_cast<float>(depth_size);
    const Floats scaled = hn::Clamp(position * all(scale) + all(scale / 2 - 0.5F), all(0), all(color_size - 1.0F));
    const Floats first = hn::Min(hn::Floor(scaled), all(color_size - 2.0F));
    fraction = scaled - first;
    return hn::ConvertTo(IntTag(), first);
}

/// Eight bytes for each lane.
struct Octets {
    Ints low, high;

    template <int Index>
    [[nodiscard]] HWY_INLINE Floats byte() const
    {
        return hn::ConvertTo(FloatTag(), hn::ShiftRight<Index % 4 * 8>(Index < 4 ? low : high) & all_ints(255));
    }
};

HWY_INLINE Octets gather_octets(const Rgb* base, Ints offset)
{
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2
    // A gather costs by the element, whatever its size.
    const hn::Repartition<int64_t, IntTag> wide;
    const hn::Half<IntTag> half;
    const auto gather = [&](auto part) HWY_ATTR {
        return hn::BitCast(IntTag(),
                           hn::GatherOffset(wide, reinterpret_cast<const int64_t*>(base), hn::PromoteTo(wide, part)));
    };
    const Ints lower = gather(hn::LowerHalf(half, offset));
    const Ints upper = gather(hn::UpperHalf(half, offset));
    return {hn::ConcatEven(IntTag(), upper, lower), hn::ConcatOdd(IntTag(), upper, lower)};
#else
    const auto* words = reinterpret_cast<const int32_t*>(base);
    return {hn::GatherOffset(IntTag(), words, offset), hn::GatherOffset(IntTag(), words, offset + all_ints(4))};
#endif
}

/// Adds the pixels at `offset` and after it, read together with two spare bytes, of which `Skip` come first.
template <int Skip>
HWY_INLINE void add_pair(const Rgb* base, Ints offset, Floats weight, Floats across, Points& sum)
{
    const Octets pair = gather_octets(base, offset - all_ints(Skip));
    const Floats right = weight * across;
    const Floats left = weight - right;
    sum.x = sum.x + pair.byte<Skip>() * left + pair.byte<Skip + 3>() * right;
    sum.y = sum.y + pair.byte<Skip + 1>() * left + pair.byte<Skip + 4>() * right;
    sum.z = sum.z + pair.byte<Skip + 2>() * left + pair.byte<Skip + 5>() * right;
}

HWY_INLINE void add_color(const BlendSource& source, const Sight& sight, Points& sum)
{
    const PlaneView<const Rgb>& color = source.color;
    Floats across = all(0);
    Floats down = all(0);
    const Ints x = split_position(sight.x, source.lens.size.width, color.width(), across);
    const Ints y = split_position(sight.y, source.lens.size.height, color.height(), down);
    const Ints stride = all_ints(static_cast<int32_t>(color.stride_bytes()));
    hwy::Prefetch(color.row(row_ahead(y, color.height())) + hn::GetLane(x));
    Ints first = y * stride + x + x + x;
    Ints second = first + stride;
    Floats second_weight = sight.weight * down;
    // The spare bytes must lie between the two rows, or they could be outside the picture.
    if (color.stride_bytes() < 0) {
        std::swap(first, second);
        second_weight = sight.weight - second_weight;
    }
    add_pair<0>(color.row(0), first, sight.weight - second_weight, across, sum);
    add_pair<2>(color.row(0), second, second_weight, across, sum);
}

/// `count` pixels, which is at most a vector's.
HWY_INLINE void store_pixels(const Points& color, Lanes seen, int count, Rgb* picture, uint8_t* known)
{
    const hn::Rebind<uint8_t, IntTag> d;
    const auto narrow = [&](Floats value) HWY_ATTR { return hn::DemoteTo(d, nearest_pixel(value)); };
    const auto store_to = [&](Rgb* colors, uint8_t* flags) HWY_ATTR {
        hn::StoreInterleaved3(narrow(color.x), narrow(color.y), narrow(color.z), d, reinterpret_cast<uint8_t*>(colors));
        hn::StoreU(narrow(hn::IfThenElseZero(seen, all(1))), d, flags);
    };
    if (count == lane_count()) {
        store_to(picture, known);
        return;
    }
    std::array<Rgb, max_lanes> colors{};
    std::array<uint8_t, max_lanes> flags{};
    store_to(colors.data(), flags.data());
    std::copy_n(colors.begin(), count, picture);
    std::copy_n(flags.begin(), count, known);
}

void blend_row(const BlendSource* sources, size_t count, const BlendRow& row, Rgb backdrop, Rgb* picture,
               uint8_t* known)
{
    for (int x = 0; x < row.width; x += lane_count()) {
        Points sum{all(0), all(0), all(0)};
        Floats faded = all(0);
        const Floats total = look_around(sources, count, load_targets(row, x),
                                         [&](const BlendSource& source, const Sight& sight) HWY_ATTR {
                                             faded = faded + sight.faded;
                                             if (!none(sight.weight > all(0)))
                                                 add_color(source, sight, sum);
                                         });
        sum = {sum.x + faded * all(backdrop.r), sum.y + faded * all(backdrop.g), sum.z + faded * all(backdrop.b)};
        const Lanes seen = total > all(0);
        const Floats scale = hn::IfThenElseZero(seen, all(1) / total);
        store_pixels({sum.x * scale, sum.y * scale, sum.z * scale}, seen, std::min(lane_count(), row.width - x),
                     picture + x, known + x);
    }
}

void share_row(const BlendSource* sources, size_t count, const BlendRow& row, Plane<float>* shares)
{
    struct Use {
        float* cells;
        std::array<int32_t, max_lanes> cell;
        std::array<float, max_lanes> weight;
    };
    std::vector<Use> uses(count);
    for (int x = 0; x < row.width; x += lane_count()) {
        size_t used = 0;
        const Floats total = look_around(
            sources, count, load_targets(row, x), [&](const BlendSource& source, const Sight& sight) HWY_ATTR {
                Plane<float>& plane = shares[source.index];
                Use& use = uses[used++];
                use.cells = plane.row(0);
                hn::StoreU(hn::ShiftRight<1>(nearest_pixel(sight.y)) * all_ints(plane.width()) +
                               hn::ShiftRight<1>(nearest_pixel(sight.x)),
                           IntTag(), use.cell.data());
                store(sight.weight, use.weight.data());
            });
        const Floats scale = hn::IfThenElseZero(total > all(0), all(1) / total);
        for (Use& use : std::span(uses.data(), used)) {
            store(load(use.weight.data()) * scale, use.weight.data());
            for (int lane = 0; lane < lane_count(); ++lane)
                use.cells[use.cell[lane]] = std::max(use.cells[use.cell[lane]], use.weight[lane]);
        }
    }
}

} // namespace dm::warp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::warp {

HWY_EXPORT(blend_row);
HWY_EXPORT(share_row);

void blend_colors(std::span<const BlendSource> sources, const BlendRow& row, Rgb backdrop, Rgb* picture, uint8_t* known)
{
    HWY_DYNAMIC_DISPATCH(blend_row)(sources.data(), sources.size(), row, backdrop, picture, known);
}

void raise_shares(std::span<const BlendSource> sources, const BlendRow& row, std::span<Plane<float>> shares)
{
    HWY_DYNAMIC_DISPATCH(share_row)(sources.data(), sources.size(), row, shares.data());
}

} // namespace dm::warp
#endif
