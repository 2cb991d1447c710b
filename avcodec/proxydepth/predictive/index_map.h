// The encoder's side of the value table: what to put in it, and which indices may stand for each source value.
#pragma once

#include "avcodec/proxydepth/bit_mask.h"
#include "avcodec/proxydepth/predictive/value_table.h"
#include "avcodec/proxydepth/predictive/zeroed_array.h"
#include "avcodec/proxydepth/tolerance.h"

namespace dm::proxydepth {

struct IndexRange {
    uint16_t low;
    uint16_t high;
};

class IndexMap {
public:
    void reset();

    /// Sets the mask, and returns the values that the table needs to cover this frame.
    std::vector<uint16_t> survey(PlaneView<const uint16_t> source, const Tolerance& tolerance, const ValueTable& table,
                                 BitMask& mask);
    /// Call it once the table has grown.
    void update(const Tolerance& tolerance, const ValueTable& table);

    /// Indexed by source value; the hole maps to 0.
    [[nodiscard]] const IndexRange* ranges(size_t level) const { return ranges_[level].data(); }

private:
    [[nodiscard]] std::vector<uint16_t> fill_range(int low, int high, const Tolerance& tolerance,
                                                   const ValueTable& table);
    [[nodiscard]] std::vector<uint16_t> cover(const Tolerance& tolerance, const ValueTable& table) const;

    bool is_decided_ = false;
    /// The table holds every value between its ends, because leaving out the unused ones would not pay.
    bool is_dense_ = false;
    bool is_stale_ = true;
    uint64_t revision_ = 0;
    ZeroedArray<uint8_t> seen_{size_t{1} << 16};
    std::vector<uint16_t> sources_; ///< the values met so far, sorted
    std::vector<ZeroedArray<IndexRange>> ranges_;
};

} // namespace dm::proxydepth
