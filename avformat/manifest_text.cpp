#include "avformat/manifest_text.h"

#include "model/calibration/poses.h"

#include <cmath>

namespace dm::capture {
namespace {

std::string json_list(std::span<const double> values)
{
    std::string text;
    for (const double value : values)
        text += (text.empty() ? "" : ", ") + json_number(value);
    return "[" + text + "]";
}

std::string json_rows(std::span<const double> matrix)
{
    return concat("[", json_list(matrix.first(3)), ", ", json_list(matrix.subspan(3, 3)), ", ",
                  json_list(matrix.last(3)), "]");
}

/// In the shortest of the lengths that OpenCV knows.
std::string distortion_list(const Camera& camera)
{
    size_t used = camera.distortion.size();
    while (used > 0 && camera.distortion[used - 1] == 0 && !std::signbit(camera.distortion[used - 1]))
        --used;
    return json_list(std::span(camera.distortion).first(used <= 5 ? 5 : used <= 8 ? 8 : 12));
}

std::string inline_camera(const Camera& camera)
{
    std::vector<std::string> members{json_member("size", concat("[", camera.size.width, ", ", camera.size.height, "]")),
                                     json_member("K", json_rows(camera.K)), json_member("R", json_rows(camera.R)),
                                     json_member("t", json_list(camera.t))};
    if (camera.has_distortion())
        members.push_back(json_member("distortion", distortion_list(camera)));
    return json_object(members, 3);
}

std::string open3d_camera(const Camera& camera)
{
    const auto& R = camera.R;
    const auto& t = camera.t;
    const std::array<double, 16> columns{R[0], R[3], R[6], 0, R[1], R[4], R[7], 0,
                                         R[2], R[5], R[8], 0, t[0], t[1], t[2], 1};
    return concat(R"({"class_name": "PinholeCameraParameters", "version_major": 1, "version_minor": 0, "extrinsic": )",
                  json_list(columns), R"(, "intrinsic": {"width": )", camera.size.width, R"(, "height": )",
                  camera.size.height, R"(, "intrinsic_matrix": )", json_list(calibration::transposed(camera.K, 3)),
                  camera.has_distortion() ? R"(, "distortion": )" + distortion_list(camera) : "", "}}");
}

} // namespace

std::string json_string(std::string_view text)
{
    constexpr std::string_view hex = "0123456789abcdef";
    std::string quoted = "\"";
    for (const char letter : text) {
        const auto code = static_cast<unsigned char>(letter);
        if (code < ' ' || letter == '"' || letter == '\\')
            quoted += concat("\\u00", hex[code >> 4], hex[code & 15]);
        else
            quoted += letter;
    }
    return quoted + '"';
}

std::string json_number(double value)
{
    // Parsers take -0 for an integer, and drop its sign.
    return value == 0 && std::signbit(value) ? "-0.0" : number_text(value);
}

std::string json_member(std::string_view key, std::string_view value)
{
    return concat(json_string(key), ": ", value);
}

std::string json_object(std::span<const std::string> members, int depth)
{
    const std::string indent(2 * static_cast<size_t>(depth), ' ');
    std::string text;
    for (const std::string& member : members)
        if (!member.empty())
            text += concat(text.empty() ? "\n  " : ",\n  ", indent, member);
    return concat("{", text, "\n", indent, "}");
}

std::vector<std::string> depth_encoding_members(const DepthEncoding& depth)
{
    std::vector<std::string> members{
        json_member("depth_unit", json_number(depth.unit)),
        json_member("invalid", json_list(std::vector<double>(depth.invalid.begin(), depth.invalid.end())))};
    if (depth.mapping == DM_DEPTH_LINEAR)
        return members;
    std::vector<std::string> mapping{
        json_member("type", json_string("inverse")), json_member("near", json_number(depth.near)),
        json_member("far", json_number(depth.far)),
        json_member("axis", json_string(depth.mapping == DM_DEPTH_INVERSE_Z ? "z" : "world_z"))};
    if (const Reshaping& curve = depth.reshaping; curve != Reshaping{})
        mapping.push_back(
            json_member("reshaping", concat(R"({"alpha": )", curve.alpha, R"(, "floor": )", curve.floor,
                                            R"(, "was_linear": )", curve.was_linear ? "true}" : "false}")));
    members.push_back(json_member("depth_mapping", json_object(mapping, 1)));
    return members;
}

void CameraTrack::set(size_t frame, const std::optional<Camera>& camera)
{
    if (is_set_ && camera != camera_)
        start_moving();
    if (is_set_ && moves_)
        write_until(frame);
    camera_ = camera;
    is_set_ = true;
}

void CameraTrack::start_moving()
{
    if (moves_)
        return;
    file_ = folder_->create(path_);
    file_->write(
        R"({"class_name": "PinholeCameraTrajectory", "version_major": 1, "version_minor": 0, "parameters": [)");
    moves_ = true;
}

void CameraTrack::write_until(size_t frame)
{
    for (; written_ < frame; ++written_)
        file_->write(concat(written_ == 0 ? "\n" : ",\n", camera_ ? open3d_camera(*camera_) : "null"));
}

void CameraTrack::finish(size_t frame_count)
{
    if (!moves_)
        return;
    write_until(frame_count);
    file_->write("\n]}\n");
    file_->close();
}

std::string CameraTrack::member(std::string_view prefix) const
{
    if (moves_)
        return json_member(concat(prefix, "trajectory"), json_string(path_));
    return camera_ ? json_member(concat(prefix, "camera"), inline_camera(*camera_)) : "";
}

void TimeTrack::add(double seconds, bool has_images)
{
    // Matroska rounds to milliseconds, which is no reason for a file.
    constexpr double rounding = 0.00051;
    if (!file_ && (!has_images || std::abs(seconds - static_cast<double>(count_) / frame_rate_) > rounding)) {
        file_ = folder_.create(path);
        file_->write("# frame seconds\n");
        for (size_t frame = 0; frame < count_; ++frame)
            write_line(frame, static_cast<double>(frame) / frame_rate_);
    }
    if (file_)
        write_line(count_, seconds);
    ++count_;
}

void TimeTrack::write_line(size_t frame, double seconds)
{
    last_ = std::max(std::round(seconds * 1e6), last_ + 1);
    file_->write(concat(frame, " ", last_ / 1e6, "\n"));
}

void TimeTrack::finish()
{
    if (file_)
        file_->close();
}

} // namespace dm::capture
