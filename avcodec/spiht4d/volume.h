#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <new>
#include <sys/mman.h>

namespace dm::spiht4d {

/// Samples are 16 times (value - 128). This one marks a texel or coefficient that does not exist, so that the
/// transforms carry the shape along with the data.
inline constexpr int16_t absent = INT16_MIN;

/// A stack of equal slices, one per view and instant. The memory is kept from block to block and is not cleared.
template <class T>
class Volume {
public:
    void resize(int slices, size_t slice_size)
    {
        slice_size_ = slice_size;
        const size_t bytes = (slices * slice_size * sizeof(T) / huge_page + 1) * huge_page;
        if (bytes <= capacity_)
            return;
        data_.reset();
        capacity_ = 0;
        data_.reset(static_cast<T*>(std::aligned_alloc(huge_page, bytes)));
        if (!data_)
            throw std::bad_alloc();
        capacity_ = bytes;
#ifdef MADV_HUGEPAGE
        // The trees are walked across all slices at once, which small pages make a TLB miss per step.
        if (bytes > huge_page)
            madvise(data_.get(), bytes, MADV_HUGEPAGE);
#endif
    }

    T* operator[](int slice)
    {
        return data_.get() + slice * slice_size_;
    }
    const T* operator[](int slice) const
    {
        return data_.get() + slice * slice_size_;
    }

private:
    static constexpr size_t huge_page = size_t{2} << 20;

    struct Free {
        void operator()(T* data) const { std::free(data); }
    };

    std::unique_ptr<T, Free> data_;
    size_t slice_size_ = 0;
    size_t capacity_ = 0;
};

} // namespace dm::spiht4d
