#include "avformat/view_calibrations.h"

namespace dm::capture {

using calibration::Calibration;
using calibration::Entry;
using calibration::Intrinsics;

ViewCalibrations::ViewCalibrations(const Manifest& manifest, const Folder& folder, calibration::Warn warn)
    : manifest_(manifest), folder_(folder), warn_(std::move(warn)), shared_(manifest.views.size())
{
    if (!manifest.calibration)
        return;
    std::vector<std::string> names;
    for (const ManifestView& view : manifest.views)
        names.push_back(view.name);
    shared_ = match_views(read(*manifest.calibration), names, warn_);
}

Calibration ViewCalibrations::read(const PathKey& key) const
{
    const auto read_sibling = [&](const std::string& name) {
        return folder_.read_beside(key, name, calibration::max_file_size);
    };
    const Location file = folder_.locate_file(key);
    return calibration::read_calibration(folder_.read(file, calibration::max_file_size), file.name,
                                         {manifest_.calibration_unit, read_sibling, warn_});
}

std::shared_ptr<const Calibration> ViewCalibrations::read_trajectory(const std::optional<PathKey>& key) const
{
    if (!key)
        return nullptr;
    auto trajectory = std::make_shared<Calibration>(read(*key));
    if (std::ranges::none_of(trajectory->entries, &Entry::has_pose))
        fail_data(key->place, " is \"", key->path, "\", which has no poses: expected a trajectory");
    return trajectory;
}

calibration::ViewCameras ViewCalibrations::of_view(size_t index, const std::optional<Entry>& recorded) const
{
    const ManifestView& view = manifest_.views[index];
    calibration::ViewCameras cameras{
        view.place, {}, std::nullopt, read_trajectory(view.trajectory), read_trajectory(view.color_trajectory)};
    const Entry own =
        view.calibration ? match_views(read(*view.calibration), std::array{view.name}, warn_)[0] : Entry{};
    std::optional<Entry> kinect;
    for (const Entry& layer : {shared_[index], recorded.value_or(Entry{}), own, view.camera}) {
        cameras.depth.overlay(layer);
        if (layer.intrinsics == Intrinsics::kinect)
            kinect = layer;
    }

    const bool has_color_lens = view.color_camera.intrinsics != Intrinsics::none;
    if (has_color_lens) {
        cameras.color = view.color_camera;
    } else if (kinect || view.color_camera.has_pose) {
        if (kinect && view.color_camera.has_pose)
            fail_data(view.place,
                      ".color_camera has no K, expected one: a Kinect's colour camera follows its depth camera");
        cameras.color = cameras.depth;
        cameras.color->overlay(kinect.value_or(view.color_camera));
    }
    return cameras;
}

} // namespace dm::capture
