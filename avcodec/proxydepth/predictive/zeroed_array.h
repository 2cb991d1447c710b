#pragma once

#include <cstdlib>
#include <memory>

namespace dm::proxydepth {

/// Zeroed memory whose pages cost nothing until they are written: most of a tile around a person never is.
template <class T>
class ZeroedArray {
public:
    ZeroedArray() = default;
    explicit ZeroedArray(size_t count) : memory_(std::calloc(count * sizeof(T) + alignof(T), 1), std::free)
    {
        if (!memory_)
            throw std::bad_alloc();
        void* start = memory_.get();
        size_t space = count * sizeof(T) + alignof(T);
        items_ = static_cast<T*>(std::align(alignof(T), count * sizeof(T), start, space));
    }

    [[nodiscard]] T* data() const { return items_; }
    T& operator[](size_t index) const { return items_[index]; }

private:
    std::unique_ptr<void, void (*)(void*)> memory_{nullptr, std::free};
    T* items_ = nullptr;
};

} // namespace dm::proxydepth
