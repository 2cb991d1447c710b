#include "model/pairing.h"

#include <algorithm>
#include <cmath>

namespace dm {

int64_t pairing_tolerance(double frame_rate)
{
    return std::llround(0.5e6 / (frame_rate > 0 ? frame_rate : 30));
}

std::vector<int> next_instant(std::span<const int64_t> next_times, int64_t tolerance)
{
    std::vector<int> members;
    const auto earliest = std::ranges::min_element(next_times);
    for (size_t index = 0; index < next_times.size(); ++index)
        if (next_times[index] != no_more_frames && next_times[index] <= *earliest + tolerance)
            members.push_back(static_cast<int>(index));
    return members;
}

} // namespace dm
