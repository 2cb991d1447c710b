#pragma once

#include "model/plane.h"

namespace dm::modelvideo {

/// A plane for stencils: it has a border of one sample, and each row has room for one more SIMD vector.
template <class T>
class Grid {
public:
    Grid() = default;
    explicit Grid(Size size)
        : size_(size), stride_((size.width + 2 * slack) / slack * slack), samples_(stride_ * (size.height + 2) + slack)
    {
    }

    [[nodiscard]] Size size() const { return size_; }
    [[nodiscard]] int width() const { return size_.width; }
    [[nodiscard]] int height() const { return size_.height; }
    /// In samples; the same for all grids of one width.
    [[nodiscard]] ptrdiff_t stride() const { return stride_; }

    T* row(int y) { return samples_.data() + (y + 1) * stride_ + slack; }
    [[nodiscard]] const T* row(int y) const { return samples_.data() + (y + 1) * stride_ + slack; }
    T& operator()(int x, int y) { return row(y)[x]; }
    const T& operator()(int x, int y) const { return row(y)[x]; }

    PlaneView<T> view() { return {row(0), width(), height(), stride_ * ptrdiff_t{sizeof(T)}}; }
    [[nodiscard]] PlaneView<const T> view() const
    {
        return {row(0), width(), height(), stride_ * ptrdiff_t{sizeof(T)}};
    }

    void clear() { std::ranges::fill(samples_, T{}); }

private:
    static constexpr int slack = 16;

    Size size_;
    ptrdiff_t stride_ = 0;
    std::vector<T> samples_;
};

/// Calls visit(x, y) in raster order.
template <class Visit>
void for_each_position(const Rect& rect, Visit&& visit)
{
    for (int y = rect.y, bottom = y + rect.height, right = rect.x + rect.width; y < bottom; ++y)
        for (int x = rect.x; x < right; ++x)
            visit(x, y);
}

template <class Visit>
void for_each_position(Size size, Visit&& visit)
{
    for_each_position(Rect{0, 0, size.width, size.height}, visit);
}

/// The size in cells of 2^shift samples a side.
inline Size in_cells(Size size, int shift)
{
    return {-(-size.width >> shift), -(-size.height >> shift)};
}

inline bool contains(Size size, int x, int y)
{
    return x >= 0 && y >= 0 && x < size.width && y < size.height;
}

inline Rect clipped(const Rect& rect, Size size)
{
    const int x = std::clamp(rect.x, 0, size.width);
    const int y = std::clamp(rect.y, 0, size.height);
    return {x, y, std::clamp(rect.x + rect.width, x, size.width) - x,
            std::clamp(rect.y + rect.height, y, size.height) - y};
}

inline Rect grown(const Rect& rect, int margin)
{
    return {rect.x - margin, rect.y - margin, rect.width + 2 * margin, rect.height + 2 * margin};
}

/// The sample nearest to a position that may lie outside.
template <class Samples>
auto nearest(const Samples& samples, int x, int y)
{
    return samples(std::clamp(x, 0, samples.width() - 1), std::clamp(y, 0, samples.height() - 1));
}

/// The sample at a position, or zero outside.
template <class Samples>
auto or_zero(const Samples& samples, int x, int y)
{
    return contains(samples.size(), x, y) ? samples(x, y) : std::decay_t<decltype(samples(x, y))>{};
}

} // namespace dm::modelvideo
