// capture.json, as docs/manifest.md describes it.
#pragma once

#include "avformat/files.h"
#include "model/calibration/calibration.h"

namespace dm::capture {

/// Indexed by DMContent: the keys of a view, and the titles of the streams.
inline constexpr std::array<const char*, 3> content_names{"depth", "color", "mask"};
template <class T>
using PerContent = std::array<T, content_names.size()>;

/// Offsets and timestamps may not be larger, so that sums of them fit in microseconds.
inline constexpr double max_seconds = 1e11;

struct ManifestView {
    std::string name;
    std::string place;
    PerContent<std::optional<PathKey>> pictures;
    std::optional<PathKey> recording;
    std::optional<PathKey> calibration;
    std::optional<PathKey> trajectory;
    std::optional<PathKey> color_trajectory;
    calibration::Entry camera;
    calibration::Entry color_camera;
    double time_offset = 0;
};

/// A name of FFmpeg's, such as a pixel format's.
struct NameKey {
    std::string name;
    std::string place;
};

struct Manifest {
    double frame_rate = 30;
    DepthEncoding depth;
    bool states_depth_unit = false;
    std::optional<PathKey> calibration;
    std::optional<double> calibration_unit;
    std::optional<PathKey> timestamps;
    PerContent<std::optional<NameKey>> formats;
    std::optional<NameKey> color_range;
    std::optional<NameKey> color_space;
    std::optional<PathKey> model;
    std::optional<PathKey> motion;
    std::vector<ManifestView> views;
};

/// Whether a file that starts so is meant as a manifest, even a wrong one.
bool looks_like_manifest(ByteSpan start);

Manifest parse_manifest(ByteSpan bytes, const std::string& file);

} // namespace dm::capture
