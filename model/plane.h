#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace dm {

struct Size {
    int width = 0;
    int height = 0;

    [[nodiscard]] int64_t area() const { return int64_t{width} * height; }
    bool operator==(const Size&) const = default;
};

struct Rect {
    int x = 0;
    int y = 0;
    int width = 0;
    int height = 0;

    [[nodiscard]] Size size() const { return {width, height}; }
    [[nodiscard]] bool empty() const { return width <= 0 || height <= 0; }
    [[nodiscard]] Rect intersection(const Rect& other) const
    {
        const int left = std::max(x, other.x);
        const int top = std::max(y, other.y);
        return {left, top, std::min(x + width, other.x + other.width) - left,
                std::min(y + height, other.y + other.height) - top};
    }
    bool operator==(const Rect&) const = default;
};

/// A window on samples that someone else owns. The stride is in bytes, and may be padded or negative.
template <class T>
class PlaneView {
public:
    PlaneView() = default;
    PlaneView(T* data, int width, int height, ptrdiff_t stride_bytes)
        : data_(data), width_(width), height_(height), stride_bytes_(stride_bytes)
    {
    }

    operator PlaneView<const T>() const { return {data_, width_, height_, stride_bytes_}; }

    [[nodiscard]] int width() const { return width_; }
    [[nodiscard]] int height() const { return height_; }
    [[nodiscard]] Size size() const { return {width_, height_}; }
    [[nodiscard]] ptrdiff_t stride_bytes() const { return stride_bytes_; }
    [[nodiscard]] bool empty() const { return width_ == 0 || height_ == 0; }

    [[nodiscard]] T* row(int y) const
    {
        using Byte = std::conditional_t<std::is_const_v<T>, const char, char>;
        return reinterpret_cast<T*>(reinterpret_cast<Byte*>(data_) + y * stride_bytes_);
    }
    T& operator()(int x, int y) const { return row(y)[x]; }

    [[nodiscard]] PlaneView crop(const Rect& rect) const
    {
        return {row(rect.y) + rect.x, rect.width, rect.height, stride_bytes_};
    }

    void fill(const T& value) const
    {
        for (int y = 0; y < height_; ++y)
            std::fill_n(row(y), width_, value);
    }

    /// The source must be at least as large.
    void copy_from(PlaneView<const T> source) const
    {
        for (int y = 0; y < height_; ++y)
            std::copy_n(source.row(y), width_, row(y));
    }

private:
    T* data_ = nullptr;
    int width_ = 0;
    int height_ = 0;
    ptrdiff_t stride_bytes_ = 0;
};

/// An image that owns its samples, rows packed.
template <class T>
class Plane {
public:
    Plane() = default;
    explicit Plane(Size size, const T& value = {})
        : size_(size), samples_(static_cast<size_t>(size.width) * size.height, value)
    {
    }
    explicit Plane(PlaneView<const T> source) : Plane(source.size()) { view().copy_from(source); }

    /// Keeps the memory where it can. The samples are unspecified afterwards.
    void resize(Size size)
    {
        size_ = size;
        samples_.resize(static_cast<size_t>(size.width) * size.height);
    }

    [[nodiscard]] int width() const { return size_.width; }
    [[nodiscard]] int height() const { return size_.height; }
    [[nodiscard]] Size size() const { return size_; }
    [[nodiscard]] bool empty() const { return samples_.empty(); }

    T* row(int y) { return samples_.data() + static_cast<size_t>(y) * size_.width; }
    [[nodiscard]] const T* row(int y) const { return samples_.data() + static_cast<size_t>(y) * size_.width; }
    T& operator()(int x, int y) { return row(y)[x]; }
    const T& operator()(int x, int y) const { return row(y)[x]; }
    auto begin() { return samples_.begin(); }
    auto end() { return samples_.end(); }
    [[nodiscard]] auto begin() const { return samples_.begin(); }
    [[nodiscard]] auto end() const { return samples_.end(); }

    PlaneView<T> view() { return {samples_.data(), width(), height(), row_bytes()}; }
    [[nodiscard]] PlaneView<const T> view() const { return {samples_.data(), width(), height(), row_bytes()}; }
    operator PlaneView<T>() { return view(); }
    operator PlaneView<const T>() const { return view(); }

    bool operator==(const Plane&) const = default;

private:
    [[nodiscard]] ptrdiff_t row_bytes() const { return size_.width * static_cast<ptrdiff_t>(sizeof(T)); }

    Size size_;
    std::vector<T> samples_;
};

/// One pixel of FFmpeg's rgb24.
struct Rgb {
    uint8_t r = 0;
    uint8_t g = 0;
    uint8_t b = 0;

    bool operator==(const Rgb&) const = default;
};

} // namespace dm
