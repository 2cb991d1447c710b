#pragma once

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>

namespace dm::proxydepth {

/// Zeroed memory whose pages cost nothing until they are written: most of a tile around a person never is.
template <class T>
class ZeroedArray {
public:
    ZeroedArray() = default;
    explicit ZeroedArray(size_t count)
        : count_(count), memory_(std::calloc(count * sizeof(T) + alignof(T), 1), std::free)
    {
        if (!memory_)
            throw std::bad_alloc();
        void* start = memory_.get();
        size_t space = count * sizeof(T) + alignof(T);
        items_ = static_cast<T*>(std::align(alignof(T), count * sizeof(T), start, space));
    }

    ZeroedArray(const ZeroedArray& other) { *this = other; }
    ZeroedArray(ZeroedArray&&) noexcept = default;
    ZeroedArray& operator=(ZeroedArray&&) noexcept = default;
    ~ZeroedArray() = default;

    /// Writes only the stretches that differ, so as to leave the other pages alone.
    ZeroedArray& operator=(const ZeroedArray& other)
    {
        if (this == &other)
            return *this;
        if (!memory_ || count_ != other.count_)
            *this = ZeroedArray(other.count_);
        constexpr size_t stretch = 2048 / sizeof(T);
        for (size_t first = 0; first < count_; first += stretch) {
            const size_t bytes = std::min(stretch, count_ - first) * sizeof(T);
            if (std::memcmp(items_ + first, other.items_ + first, bytes) != 0)
                std::memcpy(items_ + first, other.items_ + first, bytes);
        }
        return *this;
    }

    [[nodiscard]] T* data() const { return items_; }
    T& operator[](size_t index) const { return items_[index]; }

private:
    size_t count_ = 0;
    std::unique_ptr<void, void (*)(void*)> memory_{nullptr, std::free};
    T* items_ = nullptr;
};

} // namespace dm::proxydepth
