#include "avcodec/proxydepth/predictive/training_schedule.h"

#include <cstdlib>
#include <utility>

namespace dm::proxydepth {

/// Whether most of a grid of pixels that were valid and still are have changed by more than a sixteenth.
bool TrainingSchedule::is_cut(PlaneView<const uint16_t> source, uint16_t hole)
{
    int compared = 0;
    int changed = 0;
    for (int row = 0; row < probe_side; ++row)
        for (int column = 0; column < probe_side; ++column) {
            const int value = source((2 * column + 1) * source.width() / (2 * probe_side),
                                     (2 * row + 1) * source.height() / (2 * probe_side));
            const int before = std::exchange(probes_[row][column], value);
            if (value == hole || before == hole)
                continue;
            ++compared;
            changed += std::abs(value - before) > before / 16;
        }
    return compared >= probe_side && 3 * changed > 2 * compared;
}

int TrainingSchedule::next(PlaneView<const uint16_t> source, uint16_t hole, bool is_key, bool is_guided)
{
    const bool starts_anew = is_cut(source, hole) || is_key;
    since_cut_ = starts_anew ? 0 : since_cut_ + 1;
    // A guide's worth comes and goes with the motion, and weights that count on it do harm without it.
    if (std::exchange(was_guided_, is_guided) != is_guided || (is_guided && since_cut_ % guided_period == 0))
        return guided_period;
    if (since_cut_ % period_ != 0 && since_cut_ != 1 && since_cut_ != 4 && since_cut_ != 16)
        return 0;
    return std::clamp(std::min(3 * since_cut_, period_), 2, std::max(key_interval_ - since_cut_, 2));
}

} // namespace dm::proxydepth
