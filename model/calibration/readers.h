// The reader of each format, and what they share. Only calibration.cpp chooses among them.
#pragma once

#include "model/calibration/calibration.h"
#include "model/calibration/document.h"
#include "model/calibration/poses.h"
#include "model/text_file.h"

namespace dm::calibration {

/// The file being read.
struct Origin {
    const std::string& file;
    const ReadOptions& options;
};

/// The other file of a pair.
struct Sibling {
    std::string file;
    std::string text;
};

/// Looks for this file's name with the word `own` changed to `other`, then for `usual_name`.
std::optional<Sibling> read_sibling(const Origin& origin, std::string_view own, std::string_view other,
                                    const std::string& usual_name);

Calibration make_calibration(std::string format, std::vector<Entry> entries, bool states_unit = false);
Matrix3 pinhole(double fx, double fy, double cx, double cy);
void set_lens(Entry& entry, const Matrix3& K, Size size);
/// `place` starts the message if the motion is not rigid.
void set_pose(Entry& entry, const Motion& world_to_camera, const std::string& place);
Size read_size(const Node& width_and_height);
Size read_size(const Node& width, const Node& height);
/// In OpenCV's order. The node may be absent.
void read_distortion(Entry& entry, const Node& node);
/// A rotation as a matrix or as Rodrigues' vector, and a translation. Either may be absent.
void read_pose(Entry& entry, const Node& rotation, const Node& translation);

using Lines = std::span<const TextLine>;

Calibration read_msr(Lines lines);
Calibration read_bare_matrix(Lines lines, const Origin& origin);
Calibration read_open3d_log(Lines lines);
Calibration read_tum(Lines lines);
Calibration read_colmap(Lines lines, bool are_images, const Origin& origin);

Calibration read_opencv(const Node& root, const Origin& origin);
Calibration read_easymocap(const Node& root, const Origin& origin);
Calibration read_pose2sim(const Node& root);

Calibration read_panoptic(const Node& root);
Calibration read_open3d(const Node& root);
Calibration read_miv(const Node& root);
Calibration read_nerf(const Node& root);
Calibration read_kinect(const Node& root);
Calibration read_manifest_cameras(const Node& root);

/// The depth or the colour camera, whichever has a mode of that size.
Camera kinect_camera(const Entry& entry, Size picture, const std::string& owner);

} // namespace dm::calibration
