#include "avcodec/proxydepth/predictive/value_table.h"

#include <utility>

namespace dm::proxydepth {

template <class Coder>
void ValueTable::code_values(Coder& coder, std::vector<uint16_t>& added)
{
    const uint32_t count = coder.code_unsigned(added.size(), count_);
    if (count > max_size - values_.size())
        fail_data("a value table grows past ", max_size, " entries");
    added.resize(count);

    // Gaps change slowly along a sensor's range, so wide ones are coded against the last.
    int64_t value = -1;
    int64_t gap = 1;
    int64_t older_gap = 1;
    for (uint16_t& entry : added) {
        const int64_t expected = std::min(gap, older_gap) >= 4 ? std::min(gap, older_gap) : 0;
        AdaptiveNumber& state =
            gaps_[expected ? 9 + std::min<int>(std::bit_width<uint64_t>(std::abs(gap - older_gap)), 14)
                           : std::min<int64_t>(gap - 1, 2) * 3 + std::min<int64_t>(older_gap - 1, 2)];
        older_gap = gap;
        gap = expected ? expected + coder.code_signed(static_cast<int32_t>(entry - value - expected), state)
                       : 1 + int64_t{coder.code_unsigned(static_cast<uint32_t>(entry - value - 1), state)};
        value += gap;
        if (gap < 1 || value > UINT16_MAX)
            fail_data("a value table is out of order");
        entry = static_cast<uint16_t>(value);
    }
}

template <class Coder>
bool ValueTable::grow(Coder& coder, std::vector<uint16_t> added, std::vector<uint16_t>& new_indices)
{
    code_values(coder, added);
    if (added.empty())
        return false;
    std::vector<uint16_t> merged(values_.size() + added.size());
    std::ranges::merge(values_, added, merged.begin());
    if (std::ranges::adjacent_find(merged) != merged.end())
        fail_data("a value table holds a value twice");
    const std::vector<uint16_t> old = std::exchange(values_, std::move(merged));

    // Old indices stay where they are if the table only grew at its ends and is still about centred.
    const int size = static_cast<int>(values_.size());
    const int centred = middle_index - size / 2;
    const int old_first = std::exchange(first_index_, centred);
    if (old.empty())
        return false;
    const int below = static_cast<int>(std::ranges::lower_bound(values_, old.front()) - values_.begin());
    const int kept = old_first - below;
    if (values_[below + old.size() - 1] == old.back() && kept >= centred - centred / 2 &&
        kept <= centred + (centred - 1) / 2) {
        first_index_ = kept;
        return false;
    }

    new_indices.resize(old.size());
    int rank = 0;
    for (size_t index = 0; index < old.size(); ++index) {
        while (values_[rank] != old[index])
            ++rank;
        new_indices[index] = static_cast<uint16_t>(first_index_ + rank);
    }
    return true;
}

template bool ValueTable::grow(RangeEncoder&, std::vector<uint16_t>, std::vector<uint16_t>&);
template bool ValueTable::grow(RangeDecoder&, std::vector<uint16_t>, std::vector<uint16_t>&);

} // namespace dm::proxydepth
