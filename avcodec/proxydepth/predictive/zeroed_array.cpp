#include "avcodec/proxydepth/predictive/zeroed_array.h"

#include <cstdlib>
#include <sys/mman.h>

namespace dm::proxydepth {
namespace {

constexpr size_t huge_page = size_t{2} << 20;
constexpr size_t smallest_mapping = huge_page / 4;
constexpr size_t cache_line = 64;

} // namespace

ZeroedMemory::ZeroedMemory(size_t size)
{
    const bool is_mapped = size >= smallest_mapping;
    const size_t alignment = is_mapped ? huge_page : cache_line;
    const size_t rounded = (size + alignment - 1) / alignment * alignment;
    size_t space = rounded + alignment;
    void* start = is_mapped ? mmap(nullptr, space, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                            : std::calloc(space, 1);
    if (!start || start == MAP_FAILED) // NOLINT(performance-no-int-to-ptr): the system's own macro
        throw std::bad_alloc();
    block_ = {start, Release{is_mapped ? space : 0}};
    data_ = std::align(alignment, rounded, start, space);
#ifdef MADV_HUGEPAGE
    // Faults and TLB misses on small pages took a tenth of the time in a virtual machine. It is only advice.
    if (is_mapped)
        madvise(data_, rounded, MADV_HUGEPAGE);
#endif
}

void ZeroedMemory::Release::operator()(void* block) const
{
    if (mapped_size != 0)
        munmap(block, mapped_size);
    else
        std::free(block);
}

} // namespace dm::proxydepth
