#include "model/calibration/readers.h"

#include "model/limits.h"

#include <cmath>

namespace dm::calibration {

std::optional<Sibling> read_sibling(const Origin& origin, std::string_view own, std::string_view other,
                                    const std::string& usual_name)
{
    if (!origin.options.read_sibling)
        return std::nullopt;
    const size_t name_start = origin.file.find_last_of('/') + 1;
    std::string twin = origin.file.substr(name_start);
    const size_t word = lower_case(twin).rfind(own);
    twin = word == std::string::npos ? usual_name : twin.replace(word, own.size(), other);
    for (const std::string& name : {twin, usual_name})
        if (const std::optional<Bytes> bytes = origin.options.read_sibling(name)) {
            const std::string file = origin.file.substr(0, name_start) + name;
            return Sibling{file, decode_text(*bytes, file)};
        }
    return std::nullopt;
}

Calibration make_calibration(std::string format, std::vector<Entry> entries, bool states_unit)
{
    return {{}, std::move(format), std::move(entries), false, states_unit};
}

Matrix3 pinhole(double fx, double fy, double cx, double cy)
{
    return {fx, 0, cx, 0, fy, cy, 0, 0, 1};
}

void set_lens(Entry& entry, const Matrix3& K, Size size)
{
    entry.intrinsics = Intrinsics::pixels;
    entry.camera.K = K;
    entry.camera.size = size;
}

void set_pose(Entry& entry, const Motion& world_to_camera, const std::string& place)
{
    if (!is_rotation(world_to_camera.R))
        fail_data(place, " does not hold a rotation, expected rows of length 1 at right angles");
    world_to_camera.apply_to(entry.camera);
    entry.has_pose = true;
}

Size read_size(const Node& width_and_height)
{
    if (!width_and_height)
        return {};
    const std::vector<double> sides = width_and_height.numbers(2);
    for (const double side : sides)
        if (side < 1 || side > max_frame_side || side != std::floor(side))
            fail_data(width_and_height.place(), " is ", sides[0], "x", sides[1],
                      ", expected whole numbers within the limit of 1 to ", max_frame_side);
    return {static_cast<int>(sides[0]), static_cast<int>(sides[1])};
}

Size read_size(const Node& width, const Node& height)
{
    if (!width && !height)
        return {};
    return {width.integer(1, max_frame_side), height.integer(1, max_frame_side)};
}

void read_distortion(Entry& entry, const Node& node)
{
    if (!node)
        return;
    const std::vector<double> terms = node.numbers();
    if (terms.size() > DM_DISTORTION_TERMS + 2)
        fail_data(node.place(), " has ", terms.size(), " numbers, expected at most 14 in OpenCV's order");
    entry.camera.distortion = first_values<DM_DISTORTION_TERMS>(terms);
    // No lens comes near this; a list split at its decimal commas does.
    if (std::max(std::abs(entry.camera.distortion[2]), std::abs(entry.camera.distortion[3])) >= 1)
        fail_data(node.place(), " has p1 ", entry.camera.distortion[2], " and p2 ", entry.camera.distortion[3],
                  ", expected both below 1, in the order k1 k2 p1 p2 k3. Is there a decimal comma?");
    for (size_t index = DM_DISTORTION_TERMS; index < terms.size(); ++index)
        if (terms[index] != 0)
            entry.refusal = node.place() + " describes a tilted sensor, which is not supported";
}

void read_pose(Entry& entry, const Node& rotation, const Node& translation)
{
    if (!rotation && !translation)
        return;
    Motion motion;
    if (rotation) {
        const std::vector<double> values = rotation.numbers();
        motion.R = values.size() == 3 ? rotation_from_vector(values) : first_values<9>(rotation.numbers(9));
    }
    if (translation)
        motion.t = first_values<3>(translation.numbers(3));
    set_pose(entry, motion, rotation.place());
}

} // namespace dm::calibration
