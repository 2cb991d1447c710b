#include "model/calibration/view_cameras.h"

#include "model/calibration/poses.h"

#include <set>

namespace dm::calibration {
namespace {

Entry entry_at_time(const Calibration& trajectory, const Moment& moment, const Warn& warn)
{
    constexpr double same_clock_within = 60;
    constexpr double held_without_warning = 0.02;
    const std::vector<Entry>& poses = trajectory.entries;
    const double start = moment.clock.value_or(0) - moment.elapsed;
    const bool same_clock =
        moment.clock && start > poses.front().time - same_clock_within && start <= poses.back().time;
    const double time = (same_clock ? start : poses.front().time) + moment.elapsed;

    const auto next = std::ranges::upper_bound(poses, time, {}, &Entry::time);
    if (next == poses.begin() || next == poses.end()) {
        const Entry& nearest = next == poses.begin() ? poses.front() : poses.back();
        if (std::abs(nearest.time - time) > held_without_warning)
            warn(trajectory.file + ": some frames lie outside the trajectory's times, and take its nearest pose");
        return nearest;
    }
    Entry entry = *(next - 1);
    interpolate(Motion::of(entry.camera), Motion::of(next->camera), (time - entry.time) / (next->time - entry.time))
        .apply_to(entry.camera);
    return entry;
}

/// The fixed camera where the trajectory has taken it. Its own lens comes before the trajectory's.
Entry moved_along(const Entry& fixed, const Calibration& trajectory, const Moment& moment, const Warn& warn)
{
    const auto count = static_cast<int64_t>(trajectory.entries.size());
    const bool per_picture = count == moment.picture_count;
    const int64_t index = per_picture ? moment.picture : moment.frame;
    const bool by_time = trajectory.is_timed && (moment.clock || (!per_picture && count != moment.frame_count));
    if (!by_time && !per_picture && moment.frame_count > count)
        fail_data(trajectory.file, ": it has ", count, " poses, expected one for each of ", moment.frame_count,
                  " frames");
    if (!by_time && index >= count) {
        warn(concat(trajectory.file, ": it ends after ", count, " poses, so later frames have no camera"));
        return {};
    }
    Entry entry = by_time ? entry_at_time(trajectory, moment, warn) : trajectory.entries[index];
    if (!entry.refusal.empty())
        fail_data(entry.refusal);
    Entry lens = fixed;
    lens.has_pose = !entry.has_pose && fixed.has_pose;
    entry.overlay(lens);
    return entry;
}

} // namespace

std::optional<Camera> ViewCameras::at(const Moment& moment, bool of_color, Size picture, const Warn& warn) const
{
    const bool own_color = of_color && (color || color_trajectory);
    Entry entry = own_color ? color.value_or(Entry{}) : depth;
    if (of_color && color_trajectory) {
        entry = moved_along(entry, *color_trajectory, moment, warn);
    } else if (trajectory) {
        const Entry moved = moved_along(depth, *trajectory, moment, warn);
        if (own_color && moved.has_pose) {
            const Motion from_depth_camera = Motion::of(entry.camera).after(Motion::of(depth.camera).inverse());
            from_depth_camera.after(Motion::of(moved.camera)).apply_to(entry.camera);
        } else {
            entry = moved;
        }
    }
    if (entry.intrinsics != Intrinsics::none)
        return fit_to_picture(entry, picture, owner, warn);
    if (entry.has_pose)
        fail_data(owner, " has a pose but no intrinsics, expected K from a camera, a calibration or a recording too");
    return std::nullopt;
}

Warn warn_once(Warn warn)
{
    return [warn = std::move(warn), said = std::make_shared<std::set<std::string>>()](const std::string& message) {
        if (said->insert(message).second)
            warn(message);
    };
}

} // namespace dm::calibration
