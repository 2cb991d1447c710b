// CMU Panoptic, Open3D, MPEG MIV and NeRF.

#include "model/calibration/readers.h"

#include <cmath>

namespace dm::calibration {
namespace {

/// Open3D stores its matrices column by column.
Entry read_open3d_camera(const Node& node)
{
    Entry entry;
    if (!node)
        return entry;
    const Node lens = node["intrinsic"] ? node["intrinsic"] : node;
    const Node matrix = lens["intrinsic_matrix"];
    const std::vector<double> values = matrix.numbers(9);
    // Other programs use the same key for a list of rows.
    const bool by_rows = values[6] == 0 && values[7] == 0 && (values[2] != 0 || values[5] != 0);
    set_lens(entry, first_values<9>(by_rows ? values : transposed(values, 3)),
             read_size(lens["width"], lens["height"]));
    read_distortion(entry, lens["distortion"]);
    if (const Node extrinsic = node["extrinsic"])
        set_pose(entry, Motion::from_rows(transposed(extrinsic.numbers(16), 4)), extrinsic.place());
    return entry;
}

Entry read_miv_camera(const Node& node)
{
    Entry entry;
    entry.name = node["Name"].text();
    if (const std::string projection = node["Projection"].text(); projection != "Perspective") {
        entry.refusal = concat(node["Projection"].place(), " of camera ", entry.name, " is ", projection,
                               ", expected Perspective: Equirectangular and Orthographic cameras are not supported");
        return entry;
    }
    const std::vector<double> focal = node["Focal"].numbers(2);
    const std::vector<double> center = node["Principle_point"].numbers(2);
    // MIV's first pixel has its centre at 0.5.
    set_lens(entry, pinhole(focal[0], focal[1], center[0] - 0.5, center[1] - 0.5), read_size(node["Resolution"]));

    const std::vector<double> angles = node["Rotation"].numbers(3);
    const Motion camera_to_world{rotation_from_euler(angles[0], angles[1], angles[2]),
                                 first_values<3>(node["Position"].numbers(3))};
    const Motion from_forward_left_up{{0, -1, 0, 0, 0, -1, 1, 0, 0}, {}};
    set_pose(entry, from_forward_left_up.after(camera_to_world.inverse()), node["Rotation"].place());

    if (const Node range = node["Depth_range"]; range && range.items().size() == 2) {
        const Node far = range.items()[1];
        entry.caveat = concat(range.place(),
                              " is not applied: for MIV's own depth files, set an inverse depth_mapping ", "with near ",
                              range.items()[0].number(), " and far ", far.is(Value::Kind::number) ? far.number() : 1e9);
    }
    return entry;
}

/// A frame's own keys come before those of the file.
void read_nerf_lens(Entry& entry, const Node& frame, const Node& root)
{
    const auto key = [&](std::string_view name) { return frame[name] ? frame[name] : root[name]; };
    const auto focal_of = [](const Node& angle, double side) { return side / 2 / std::tan(angle.positive() / 2); };
    const Size size = read_size(key("w"), key("h"));
    if (size == Size{} && !key("fl_x")) {
        const double focal = focal_of(key("camera_angle_x"), 1);
        set_lens(entry, pinhole(focal, focal, 0, 0), {});
        entry.intrinsics = Intrinsics::field_of_view;
    } else {
        const double fx = key("fl_x") ? key("fl_x").positive() : focal_of(key("camera_angle_x"), size.width);
        const bool has_angle_y = key("camera_angle_y") && size.height != 0;
        const double fy = key("fl_y").number_or(has_angle_y ? focal_of(key("camera_angle_y"), size.height) : fx);
        // The first pixel has its centre at 0.5.
        const auto center = [&](std::string_view name, int side) {
            return (key(name) || side == 0 ? key(name).number() : side / 2.0) - 0.5;
        };
        set_lens(entry, pinhole(fx, fy, center("cx", size.width), center("cy", size.height)), size);
    }
    constexpr std::array terms{"k1", "k2", "p1", "p2", "k3"};
    for (size_t index = 0; index < terms.size(); ++index)
        entry.camera.distortion[index] = key(terms[index]).number_or(0);

    const std::string model = key("camera_model") ? key("camera_model").text() : "OPENCV";
    if (!model.ends_with("OPENCV") && !model.ends_with("PINHOLE") && !model.ends_with("RADIAL"))
        entry.refusal = concat(key("camera_model").place(), " is ", model, ", expected OPENCV or PINHOLE");
    else if (key("is_fisheye").is_set() || key("k4").is_set())
        entry.refusal = frame.place() + " has a fisheye lens (is_fisheye or k4), which is not supported";
}

} // namespace

Calibration read_panoptic(const Node& root)
{
    std::vector<Entry> entries;
    for (const Node& node : root["cameras"].items()) {
        Entry& entry = entries.emplace_back();
        entry.name = node["name"].text();
        set_lens(entry, first_values<9>(node["K"].numbers(9)), read_size(node["resolution"]));
        read_distortion(entry, node["distCoef"]);
        Motion motion{first_values<9>(node["R"].numbers(9)), first_values<3>(node["t"].numbers(3))};
        for (double& centimetres : motion.t)
            centimetres /= 100;
        // A dome has hundreds of cameras, and one that failed to calibrate should not stop the others.
        if (is_rotation(motion.R))
            set_pose(entry, motion, node["R"].place());
        else
            entry.refusal = node["R"].place() + " is not a rotation";
    }
    return make_calibration("CMU Panoptic", std::move(entries), true);
}

Calibration read_open3d(const Node& root)
{
    std::vector<Entry> entries;
    for (const Node& node : root["parameters"] ? root["parameters"].items() : std::vector{root})
        entries.push_back(read_open3d_camera(node));
    return make_calibration("Open3D", std::move(entries));
}

Calibration read_miv(const Node& root)
{
    std::vector<Entry> all;
    for (const Node& node : root["cameras"].items())
        all.push_back(read_miv_camera(node));
    if (!root["sourceCameraNames"]) {
        std::erase_if(all, [](const Entry& entry) { return entry.name == "viewport"; });
        return make_calibration("MPEG MIV", std::move(all), true);
    }
    std::vector<Entry> sources;
    for (const Node& name : root["sourceCameraNames"].items()) {
        const auto found = std::ranges::find(all, name.text(), &Entry::name);
        if (found == all.end())
            name.expected("the Name of one of the cameras");
        sources.push_back(*found);
    }
    return make_calibration("MPEG MIV", std::move(sources), true);
}

Calibration read_nerf(const Node& root)
{
    const Motion from_right_up_back{{1, 0, 0, 0, -1, 0, 0, 0, -1}, {}};
    std::vector<Entry> entries;
    for (const Node& frame : root["frames"].items()) {
        Entry& entry = entries.emplace_back();
        entry.name = frame["file_path"] ? frame["file_path"].text() : "";
        read_nerf_lens(entry, frame, root);
        const Node matrix = frame["transform_matrix"];
        const Motion camera_to_world = Motion::from_rows(matrix.numbers(matrix.numbers().size() == 12 ? 12 : 16));
        set_pose(entry, from_right_up_back.after(camera_to_world.inverse()), matrix.place());
    }
    return make_calibration("NeRF", std::move(entries));
}

} // namespace dm::calibration
