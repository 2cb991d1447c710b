#pragma once

#include "avformat/manifest.h"
#include "model/calibration/view_cameras.h"

namespace dm::capture {

/// Gathers each view's cameras from the manifest and the files that it names.
class ViewCalibrations {
public:
    /// The manifest and the folder must outlive it.
    ViewCalibrations(const Manifest& manifest, const Folder& folder, calibration::Warn warn);

    /// `recorded` is the calibration inside the view's recording.
    [[nodiscard]] calibration::ViewCameras of_view(size_t index,
                                                   const std::optional<calibration::Entry>& recorded) const;

private:
    [[nodiscard]] calibration::Calibration read(const PathKey& key) const;
    [[nodiscard]] std::shared_ptr<const calibration::Calibration>
    read_trajectory(const std::optional<PathKey>& key) const;

    const Manifest& manifest_;
    const Folder& folder_;
    calibration::Warn warn_;
    std::vector<calibration::Entry> shared_;
};

} // namespace dm::capture
