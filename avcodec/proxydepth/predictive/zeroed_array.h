#pragma once

#include <algorithm>
#include <cstring>
#include <memory>

namespace dm::proxydepth {

/// Zeros, aligned for any vector, that cost nothing until they are touched.
class ZeroedMemory {
public:
    explicit ZeroedMemory(size_t size);

    [[nodiscard]] void* data() const { return data_; }

private:
    struct Release {
        size_t mapped_size; ///< 0 for the heap
        void operator()(void* block) const;
    };

    std::unique_ptr<void, Release> block_{nullptr, Release{0}};
    void* data_ = nullptr;
};

template <class T>
class ZeroedArray {
public:
    explicit ZeroedArray(size_t count) : count_(count), memory_(count * sizeof(T)) {}
    ZeroedArray(const ZeroedArray& other) : ZeroedArray(other.count_) { *this = other; }
    ZeroedArray(ZeroedArray&&) noexcept = default;
    ZeroedArray& operator=(ZeroedArray&&) noexcept = default;
    ~ZeroedArray() = default;

    /// Writes only the stretches that differ, so as to leave the other pages alone.
    ZeroedArray& operator=(const ZeroedArray& other)
    {
        if (this == &other)
            return *this;
        if (count_ != other.count_)
            *this = ZeroedArray(other.count_);
        constexpr size_t stretch = 2048 / sizeof(T);
        for (size_t first = 0; first < count_; first += stretch) {
            const size_t bytes = std::min(stretch, count_ - first) * sizeof(T);
            if (std::memcmp(data() + first, other.data() + first, bytes) != 0)
                std::memcpy(data() + first, other.data() + first, bytes);
        }
        return *this;
    }

    /// For use as scratch: it loses the contents if it has to grow.
    void make_room(size_t count)
    {
        if (count > count_)
            *this = ZeroedArray(count);
    }

    [[nodiscard]] T* data() const { return static_cast<T*>(memory_.data()); }
    T& operator[](size_t index) const { return data()[index]; }

private:
    size_t count_;
    ZeroedMemory memory_;
};

} // namespace dm::proxydepth
