#include "avcodec/proxydepth/predictive/index_map.h"

#include "avcodec/proxydepth/predictive/source_scan.h"

#include <cmath>
#include <utility>

namespace dm::proxydepth {
namespace {

/// Whether leaving out the unused values saves more than it costs, judged by the gaps beside frequent values.
bool sparse_table_pays(PlaneView<const uint16_t> source, const std::vector<uint16_t>& values,
                       const Tolerance& tolerance)
{
    constexpr int spacing = 4;
    std::vector<uint16_t> counts(values.back() - values.front() + 1);
    for (int y = 0; y < source.height(); y += spacing)
        for (int x = y % 3; x < source.width(); x += spacing)
            if (source(x, y) != tolerance.hole)
                counts[source(x, y) - values.front()] += counts[source(x, y) - values.front()] < UINT16_MAX;
    double saved = 0;
    double pixels = 0;
    for (size_t index = 1; index + 1 < values.size(); ++index) {
        const uint32_t count = counts[values[index] - values.front()];
        const double gap = std::min(values[index + 1] - values[index], values[index] - values[index - 1] + 1);
        pixels += count;
        if (count > 1)
            saved += (count - 1) * std::log2(std::max(1.0, gap / (1 + tolerance.bound(0, values[index]) / 4.0)));
    }
    return saved > 0.02 * pixels;
}

} // namespace

void IndexMap::reset()
{
    for (const uint16_t value : std::exchange(sources_, {}))
        seen_[value] = 0;
    is_decided_ = is_dense_ = false;
    is_stale_ = true;
}

std::vector<uint16_t> IndexMap::survey(PlaneView<const uint16_t> source, const Tolerance& tolerance,
                                       const ValueTable& table, BitMask& mask)
{
    seen_[tolerance.hole] = 1;
    const ValueRange range = scan_source(source, tolerance.hole, mask, is_dense_ ? nullptr : seen_.data());
    seen_[tolerance.hole] = 0;
    is_stale_ |= std::exchange(revision_, tolerance.revision) != tolerance.revision;
    const bool has_values = range.low <= range.high;
    if (has_values && !is_dense_) {
        const int low = sources_.empty() ? range.low : std::min<int>(range.low, sources_.front());
        const int high = sources_.empty() ? range.high : std::max<int>(range.high, sources_.back());
        const auto count = static_cast<size_t>(std::count(&seen_[low], &seen_[high] + 1, 1));
        if (count != sources_.size()) {
            sources_.resize(count + 1);
            for (size_t value = low, next = 0; next < count; next += seen_[value++])
                sources_[next] = static_cast<uint16_t>(value);
            sources_.pop_back();
            is_stale_ = true;
        }
        // From a bound of 2 on, a table of terraces beats every value with a coarse quantiser.
        if (!std::exchange(is_decided_, true))
            is_dense_ = tolerance.bound(0, sources_[sources_.size() / 2]) < 2 &&
                        !sparse_table_pays(source, sources_, tolerance);
    }
    if (is_dense_)
        return has_values ? fill_range(range.low, range.high, tolerance, table) : std::vector<uint16_t>{};
    return is_stale_ ? cover(tolerance, table) : std::vector<uint16_t>{};
}

std::vector<uint16_t> IndexMap::fill_range(int low, int high, const Tolerance& tolerance, const ValueTable& table)
{
    // Room for the bound at both ends, or the pixels there would hold their blocks' quantisers down.
    const size_t loosest = std::max<size_t>(tolerance.levels.size(), 1) - 1;
    low = std::max(low - tolerance.bound(loosest, low), 0);
    high = std::max(std::min(high + tolerance.bound(loosest, high), tolerance.max_code), high);
    const std::vector<uint16_t>& known = table.values();
    std::vector<uint16_t> added;
    const auto add = [&](int first, int last) {
        for (int value = first; value <= last; ++value)
            if (value != tolerance.hole)
                added.push_back(static_cast<uint16_t>(value));
    };
    add(low, known.empty() ? high : known.front() - 1);
    if (!known.empty())
        add(known.back() + 1, high);
    is_stale_ |= !added.empty();
    return added;
}

std::vector<uint16_t> IndexMap::cover(const Tolerance& tolerance, const ValueTable& table) const
{
    const std::vector<uint16_t>& known = table.values();
    std::vector<uint16_t> added;
    auto next_known = known.begin();
    for (size_t index = 0; index < sources_.size(); ++index) {
        const int value = sources_[index];
        const int bound = tolerance.bound(0, value);
        while (next_known != known.end() && *next_known < value)
            ++next_known;
        const bool is_covered = (next_known != known.end() && *next_known <= value + bound) ||
                                (next_known != known.begin() && next_known[-1] >= value - bound) ||
                                (!added.empty() && added.back() >= value - bound);
        if (is_covered)
            continue;
        // One entry stands for the following values too, which turns slopes into terraces with cheap contours. Where
        // values are many it takes fewer than it could: then most have a choice of two entries, and noise moves none.
        int low = value - bound;
        int high = value + bound;
        int last = value;
        for (size_t later = index + 1; later < sources_.size(); ++later) {
            const int later_bound = tolerance.bound(0, sources_[later]);
            const bool is_wide_enough =
                5 * (sources_[later] - value) > 6 * bound && later - index > std::min<size_t>(bound, 3);
            if (sources_[later] - later_bound > high || sources_[later] - value > 2 * bound || is_wide_enough)
                break;
            last = sources_[later];
            low = std::max(low, last - later_bound);
            high = std::min(high, last + later_bound);
        }
        const int entry = std::clamp((value + last) / 2, low, high);
        added.push_back(static_cast<uint16_t>(entry == tolerance.hole ? value : entry));
    }
    return added;
}

void IndexMap::update(const Tolerance& tolerance, const ValueTable& table)
{
    if (!std::exchange(is_stale_, false))
        return;
    const std::vector<uint16_t>& known = table.values();
    const int size = static_cast<int>(known.size());
    while (ranges_.size() < std::max<size_t>(tolerance.levels.size(), 1))
        ranges_.emplace_back(size_t{1} << 16);
    for (size_t level = 0; level < std::max<size_t>(tolerance.levels.size(), 1); ++level) {
        int low = 0;
        int high = 0;
        for (const uint16_t value : is_dense_ ? known : sources_) {
            const int bound = tolerance.bound(level, value);
            while (low > 0 && known[low - 1] >= value - bound)
                --low;
            while (known[low] < value - bound)
                ++low;
            while (high + 1 < size && known[high + 1] <= value + bound)
                ++high;
            while (known[high] > value + bound)
                --high;
            ranges_[level][value] = {static_cast<uint16_t>(table.first_index() + low),
                                     static_cast<uint16_t>(table.first_index() + high)};
        }
    }
}

} // namespace dm::proxydepth
