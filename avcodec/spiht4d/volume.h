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
        // Slices a power of two apart would all compete for the same few cache lines.
        stride_ = slice_size + (slice_size % 1024 == 0 ? 1088 : 0);
        const size_t bytes = (slices * stride_ * sizeof(T) / huge_page + 1) * huge_page;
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

    [[nodiscard]] size_t stride() const
    {
        return stride_;
    }
    T* operator[](int slice)
    {
        return data_.get() + slice * stride_;
    }
    const T* operator[](int slice) const
    {
        return data_.get() + slice * stride_;
    }

private:
    static constexpr size_t huge_page = size_t{2} << 20;

    struct Free {
        void operator()(T* data) const { std::free(data); }
    };

    std::unique_ptr<T, Free> data_;
    size_t stride_ = 0;
    size_t capacity_ = 0;
};

} // namespace dm::spiht4d
