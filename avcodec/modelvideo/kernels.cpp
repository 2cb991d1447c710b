#include "avcodec/modelvideo/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "avcodec/modelvideo/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace dm::modelvideo::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Vectors run past the end of a row. What they write there is never used, because its conductance or its `keep` is 0.

void anisotropic_rows(const Conductances& conductances, int time, const Grid<int32_t>& from, Grid<int32_t>& to)
{
    const hn::CappedTag<int32_t, 8> d;
    const hn::Rebind<int16_t, decltype(d)> narrow;
    const ptrdiff_t stride = from.stride();
    const int width = from.width();
    for (int y = 0; y < from.height(); ++y) {
        const int32_t* in = from.row(y);
        int32_t* out = to.row(y);
        const int16_t* weights[] = {conductances.east.row(y), conductances.south.row(y), conductances.south_east.row(y),
                                    conductances.south_west.row(y)};
        const ptrdiff_t offsets[] = {1, stride, stride + 1, stride - 1};
        for (int x = 0; x < width; x += hn::Lanes(d)) {
            const auto center = hn::LoadU(d, in + x);
            auto flux = hn::Set(d, 64);
            for (int direction = 0; direction < 4; ++direction) {
                const ptrdiff_t offset = offsets[direction];
                const auto ahead = hn::PromoteTo(d, hn::LoadU(narrow, weights[direction] + x));
                const auto behind = hn::PromoteTo(d, hn::LoadU(narrow, weights[direction] + x - offset));
                flux = hn::Add(flux, hn::Mul(ahead, hn::Sub(hn::LoadU(d, in + x + offset), center)));
                flux = hn::Add(flux, hn::Mul(behind, hn::Sub(hn::LoadU(d, in + x - offset), center)));
            }
            const auto change = hn::Add(hn::Mul(hn::ShiftRight<7>(flux), hn::Set(d, time)), hn::Set(d, 32));
            const auto moved = hn::Add(center, hn::ShiftRight<6>(change));
            hn::StoreU(hn::Min(hn::Max(moved, hn::Set(d, -max_diffused)), hn::Set(d, max_diffused)), d, out + x);
        }
    }
}

template <class T>
void relax_rows(const Grid<T>& keep, const Grid<T>& source, const Grid<T>& from, Grid<T>& to)
{
    const hn::CappedTag<T, 16> d;
    const ptrdiff_t stride = from.stride();
    const int width = from.width();
    for (int y = 0; y < from.height(); ++y) {
        const T* in = from.row(y);
        const T* kept = keep.row(y);
        const T* added = source.row(y);
        T* out = to.row(y);
        for (int x = 0; x < width; x += hn::Lanes(d)) {
            auto sum = hn::LoadU(d, in + x);
            for (const ptrdiff_t offset : {ptrdiff_t{-1}, ptrdiff_t{1}, -stride, stride}) {
                if constexpr (std::is_integral_v<T>)
                    sum = hn::SaturatedAdd(sum, hn::LoadU(d, in + x + offset));
                else
                    sum = hn::Add(sum, hn::LoadU(d, in + x + offset));
            }
            if constexpr (std::is_integral_v<T>)
                sum = hn::SaturatedAdd(hn::MulFixedPoint15(sum, hn::LoadU(d, kept + x)), hn::LoadU(d, added + x));
            else
                sum = hn::Add(hn::Mul(sum, hn::LoadU(d, kept + x)), hn::LoadU(d, added + x));
            hn::StoreU(sum, d, out + x);
        }
    }
}

void relax_integers(const Grid<int16_t>& keep, const Grid<int16_t>& source, const Grid<int16_t>& from,
                    Grid<int16_t>& to)
{
    relax_rows(keep, source, from, to);
}

void relax_floats(const Grid<float>& keep, const Grid<float>& source, const Grid<float>& from, Grid<float>& to)
{
    relax_rows(keep, source, from, to);
}

} // namespace dm::modelvideo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dm::modelvideo {

HWY_EXPORT(anisotropic_rows);
HWY_EXPORT(relax_integers);
HWY_EXPORT(relax_floats);

void anisotropic_step(const Conductances& conductances, int time, const Grid<int32_t>& from, Grid<int32_t>& to)
{
    HWY_DYNAMIC_DISPATCH(anisotropic_rows)(conductances, time, from, to);
}

void relax(const Grid<int16_t>& keep, const Grid<int16_t>& source, const Grid<int16_t>& from, Grid<int16_t>& to)
{
    HWY_DYNAMIC_DISPATCH(relax_integers)(keep, source, from, to);
}

void relax(const Grid<float>& keep, const Grid<float>& source, const Grid<float>& from, Grid<float>& to)
{
    HWY_DYNAMIC_DISPATCH(relax_floats)(keep, source, from, to);
}

} // namespace dm::modelvideo
#endif
