#include "model/viewpoint_path.h"

#include "model/projection.h"
#include "model/text_file.h"

#include <Eigen/Geometry>

namespace dm {

ViewpointPath::ViewpointPath(ByteSpan bytes, std::string_view file)
{
    const std::string text = decode_text(bytes, file);
    const std::vector<TextLine> lines = split_lines(text, file, '#');
    if (lines.empty())
        fail_data(file, ": the path is empty, expected lines of 'time yaw pitch distance'");
    const size_t columns = lines[0].words.size();
    has_poses_ = columns == 8;
    if (!has_poses_ && (columns < 2 || columns > 4))
        lines[0].fail("expected 'time yaw [pitch [distance]]' or 'time tx ty tz qx qy qz qw', with spaces between");

    for (const TextLine& line : lines) {
        if (line.words.size() != columns)
            line.fail("found ", line.words.size(), " values, but the first line has ", columns);
        if (!times_.empty() && line.value(0) <= times_.back())
            line.fail("time ", line.words[0], " is not later than the line before");
        Values key{};
        std::ranges::copy(line.values(1, columns - 1), key.begin());
        if (has_poses_ && std::abs(Eigen::Vector4d(&key[3]).norm() - 1) > 0.01)
            line.fail("qx qy qz qw must have length 1");
        if (columns == 4 && (key[2] < 0 || (!keys_.empty() && (key[2] == 0) != (keys_[0][2] == 0))))
            line.fail("the distance must be above 0, or 0 on every line");
        times_.push_back(line.value(0));
        keys_.push_back(key);
    }
}

ViewpointPath::Values ViewpointPath::interpolate(double time) const
{
    const auto next = static_cast<size_t>(std::ranges::upper_bound(times_, time) - times_.begin());
    if (next == 0 || next == keys_.size())
        return next == 0 ? keys_.front() : keys_.back();
    const Values& from = keys_[next - 1];
    const Values& to = keys_[next];
    const double part = (time - times_[next - 1]) / (times_[next] - times_[next - 1]);
    Values mixed{};
    for (size_t index = 0; index < 3; ++index)
        mixed[index] = std::lerp(from[index], to[index], part);
    if (has_poses_)
        Eigen::Vector4d::Map(&mixed[3]) = Eigen::Quaterniond(&from[3]).slerp(part, Eigen::Quaterniond(&to[3])).coeffs();
    return mixed;
}

Orbit ViewpointPath::orbit(double time) const
{
    if (has_poses_)
        return {};
    const Values values = interpolate(time);
    return {values[0], values[1], values[2]};
}

Camera ViewpointPath::place(const Camera& camera, double time) const
{
    if (!has_poses_)
        return camera;
    const Values values = interpolate(time);
    const Eigen::Matrix3d rotation = Eigen::Quaterniond(&values[3]).normalized().toRotationMatrix().transpose();
    Camera placed = camera;
    placed.R = to_array(rotation);
    Eigen::Vector3d::Map(placed.t.data()) = -rotation * Eigen::Vector3d(values.data());
    return placed;
}

} // namespace dm
