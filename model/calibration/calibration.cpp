// Recognises a calibration's format.

#include "model/calibration/readers.h"

namespace dm::calibration {
namespace {

[[noreturn]] void fail_unknown_format(const std::string& file)
{
    fail_data(file, ": this is not a known calibration, expected MSR, OpenCV, EasyMocap, COLMAP text, CMU Panoptic, "
                    "Azure Kinect, Open3D, MPEG MIV, Pose2Sim, NeRF, TUM or a 3x3 matrix");
}

Calibration read_storage(const Node& root, const Origin& origin)
{
    if (!root.is(Value::Kind::map))
        fail_unknown_format(origin.file);
    Calibration calibration = root["names"] ? read_easymocap(root, origin) : read_opencv(root, origin);
    if (calibration.entries.empty())
        fail_data(origin.file, ": this is not a known calibration: it has no camera_matrix, K or the like");
    return calibration;
}

Calibration read_json_calibration(const Node& root, const Origin& origin)
{
    if (root["depthmovie"])
        return read_manifest_cameras(root);
    if (root["CalibrationInformation"])
        return read_kinect(root);
    if (root["frames"].is(Value::Kind::list))
        return read_nerf(root);
    if (root["parameters"] || root["intrinsic"].is(Value::Kind::map) || root["intrinsic_matrix"].is(Value::Kind::list))
        return read_open3d(root);
    if (root["cameras"]) {
        const std::vector<Node> cameras = root["cameras"].items();
        return !cameras.empty() && cameras[0]["Projection"] ? read_miv(root) : read_panoptic(root);
    }
    return read_storage(root, origin);
}

/// Turns what spreadsheets, NumPy and MATLAB put between numbers into spaces. Commas go only if they part all the
/// values of their line: among spaces they may be decimal commas.
std::string with_plain_separators(std::string_view text)
{
    std::string plain;
    while (!text.empty()) {
        std::string line(text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1));
        text.remove_prefix(line.size());
        std::ranges::replace_if(
            line, [](char letter) { return letter == '[' || letter == ']' || letter == ';'; }, ' ');
        const auto commas = static_cast<size_t>(std::ranges::count(line, ','));
        std::string spaced = line;
        std::ranges::replace(spaced, ',', ' ');
        const std::vector<TextLine> parsed = split_lines(commas >= 2 ? spaced : std::string_view(), "", '#');
        plain += !parsed.empty() && parsed[0].words.size() <= commas + 1 ? spaced : line;
    }
    return plain;
}

Calibration read_table(const std::string& text, Lines raw_lines, const Origin& origin)
{
    const std::vector<std::string_view>& start = raw_lines[0].words;
    if (start.size() >= 5 && parse_number(start[0]) && start[1][0] >= 'A' && start[1][0] <= 'Z')
        return read_colmap(raw_lines, false, origin);
    if (start.size() >= 10 && parse_number(start[0]) && (raw_lines.size() > 1 || !parse_number(start.back())))
        return read_colmap(raw_lines, true, origin);

    const std::string plain = with_plain_separators(text);
    const std::vector<TextLine> lines = split_lines(plain, origin.file, '#');
    if (lines.empty() || lines[0].words[0].find_first_of("0123456789") > 2)
        fail_unknown_format(origin.file);
    const size_t first_count = lines[0].words.size();
    if (first_count == 1 && lines.size() > 1 && lines[1].words.size() > 1)
        return read_msr(lines);
    if (first_count == 3 && lines.size() > 3 && lines[1].words.size() >= 4)
        return read_open3d_log(lines);
    if (first_count == 8)
        return read_tum(lines);
    return read_bare_matrix(lines, origin);
}

Calibration read_any_format(const std::string& text, const Origin& origin)
{
    const size_t start = text.find_first_not_of(" \t\n");
    if (start != std::string::npos && (text[start] == '{' || text[start] == '/'))
        return read_json_calibration({parse_json(text, origin.file), origin.file}, origin);
    if (start != std::string::npos && text[start] == '<')
        return read_storage({parse_xml(text, origin.file), origin.file}, origin);

    const std::vector<TextLine> lines = split_lines(text, origin.file, '#');
    if (lines.empty())
        fail_data(origin.file, ": the file is empty, expected a calibration");
    const auto early_lines_hold = [&](char mark) {
        for (const TextLine& line : Lines(lines).first(std::min<size_t>(lines.size(), 3)))
            for (const std::string_view word : line.words)
                if (word.find(mark) != std::string_view::npos)
                    return true;
        return false;
    };
    if (!parse_number(lines[0].words[0])) {
        if (early_lines_hold('=') && !lines[0].words[0].starts_with('%'))
            return read_pose2sim({parse_toml(text, origin.file), origin.file});
        if (early_lines_hold(':'))
            return read_storage({parse_yaml(text, origin.file), origin.file}, origin);
    }
    return read_table(text, lines, origin);
}

} // namespace

Calibration read_calibration(ByteSpan bytes, const std::string& file, const ReadOptions& options)
{
    Calibration calibration = read_any_format(decode_text(bytes, file), {file, options});
    calibration.file = file;
    if (calibration.entries.empty())
        fail_data(file, ": this ", calibration.format, " file has no camera");
    if (options.unit && calibration.states_unit)
        options.warn(concat(file, ": the calibration unit is not used: ", calibration.format, " states its own"));
    else if (options.unit)
        for (Entry& entry : calibration.entries)
            for (double& length : entry.camera.t)
                length *= *options.unit;
    return calibration;
}

} // namespace dm::calibration
