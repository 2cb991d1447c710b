// Many sensors use only a few hundred distinct values, so pixels are coded as indices into a sorted table of them.
#pragma once

#include "avcodec/common/range_coder.h"

namespace dm::proxydepth {

/// It grows as a stream goes. Its indices are centred on middle_index, which keeps them far from 0, the hole.
class ValueTable {
public:
    static constexpr int middle_index = 32768;
    static constexpr int max_size = 65535;

    [[nodiscard]] const std::vector<uint16_t>& values() const { return values_; }
    [[nodiscard]] int first_index() const { return first_index_; }

    /// The index of the nearest value, the larger of two as near. The table must not be empty.
    [[nodiscard]] int index_near(int value) const
    {
        const int guess = std::clamp(value - values_.front(), 0, static_cast<int>(values_.size()) - 1);
        if (values_[guess] == value)
            return first_index_ + guess;
        const auto above = std::lower_bound(values_.begin(), values_.end() - 1, value);
        const bool below_is_nearer = above != values_.begin() && value - above[-1] < *above - value;
        return first_index_ + static_cast<int>(above - values_.begin()) - below_is_nearer;
    }

    /// Codes the values to add, which are sorted and new, and adds them. If that moves any index, it returns true
    /// and lists the new index of each old entry.
    template <class Coder>
    bool grow(Coder& coder, std::vector<uint16_t> added, std::vector<uint16_t>& new_indices);

private:
    template <class Coder>
    void code_values(Coder& coder, std::vector<uint16_t>& added);

    std::vector<uint16_t> values_;
    int first_index_ = middle_index;
    AdaptiveNumber count_;
    std::array<AdaptiveNumber, 24> gaps_;
};

} // namespace dm::proxydepth
