// The parts of a manifest that describe cameras and depth. They are here so that a manifest can serve as a calibration.
#pragma once

#include "model/calibration/calibration.h"
#include "model/calibration/document.h"

namespace dm::calibration {

/// A `camera` or `color_camera`, which may be absent.
Entry read_inline_camera(const Node& node);

/// The keys depth_unit, depth_mapping and invalid.
DepthEncoding read_depth_encoding(const Node& manifest);

} // namespace dm::calibration
