// Other tools' calibration and trajectory files, in this project's axes and in metres.
#pragma once

#include "model/rig.h"

#include <functional>
#include <memory>

namespace dm::calibration {

/// Calibrations, trajectories and manifests may not be larger.
inline constexpr size_t max_file_size = size_t{128} << 20;

using Warn = std::function<void(const std::string&)>;

/// How an entry's K becomes pixels. Some formats can say only once the picture's size is known.
enum class Intrinsics : uint8_t {
    none,
    pixels,
    bottom_up,     ///< rows count from the bottom
    field_of_view, ///< the focal length is in picture widths, and the axis meets the picture's centre
    kinect,        ///< fractions of the sensor, of which each mode shows a part
};

/// One camera of a rig, or one instant of a moving camera. It may be a lens alone or a pose alone.
struct Entry {
    std::string name;
    Camera camera; ///< its size is 0x0 if the file does not say
    Intrinsics intrinsics = Intrinsics::none;
    bool has_pose = false;
    double time = 0;                            ///< seconds, if the calibration is timed
    std::shared_ptr<const Camera> kinect_color; ///< posed in the depth camera's axes
    std::string refusal;                        ///< why it cannot be used, which matters only if a view takes it
    std::string caveat;                         ///< what the file says that a camera cannot hold, for a warning

    /// Takes the lens and the pose of `other`, each if it has one.
    void overlay(const Entry& other);
};

struct Calibration {
    std::string file;
    std::string format;
    std::vector<Entry> entries;
    bool is_timed = false;
    bool states_unit = false;
    std::optional<DepthEncoding> depth{};
    std::vector<Entry> color_entries{}; ///< empty unless the colour cameras are others
};

struct ReadOptions {
    /// Metres per length unit, for formats that do not say.
    std::optional<double> unit;
    /// Reads a file of the same folder, for formats of two files. None if it does not exist.
    std::function<std::optional<Bytes>(const std::string& name)> read_sibling;
    Warn warn = [](const std::string&) {};
};

/// Recognises the format by content. `file` names it in messages. The result has at least one entry.
Calibration read_calibration(ByteSpan bytes, const std::string& file, const ReadOptions& options = {});

/// The entry for each view: by name if the calibration has all the names, else in order.
std::vector<Entry> match_views(const Calibration& calibration, std::span<const std::string> names, const Warn& warn);

/// The entries of exactly these names.
std::vector<Entry> find_cameras(const Calibration& calibration, std::span<const std::string> names, const Warn& warn);

/// The camera for pictures of that size. The entry must have intrinsics. `owner` starts the messages.
Camera fit_to_picture(const Entry& entry, Size picture, const std::string& owner, const Warn& warn);

} // namespace dm::calibration
