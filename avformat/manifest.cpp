#include "avformat/manifest.h"

#include "model/calibration/manifest_keys.h"
#include "model/limits.h"
#include "model/text_file.h"

#include <cmath>

namespace dm::capture {
namespace {

using calibration::Node;
using Kind = calibration::Value::Kind;

std::optional<PathKey> read_path(const Node& node)
{
    if (!node)
        return std::nullopt;
    if (!node.is(Kind::text) || node.text().empty())
        node.expected("a path, as a string");
    std::string path = node.text();
    if (std::ranges::any_of(path, [](unsigned char letter) { return letter < ' '; }))
        fail_data(node.place(), " holds a control character, expected a path: write / or \\\\ for each backslash");
    std::ranges::replace(path, '\\', '/');
    return PathKey{path, node.place()};
}

std::optional<NameKey> read_name(const Node& node)
{
    return node ? std::optional(NameKey{node.text(), node.place()}) : std::nullopt;
}

double read_frame_rate(const Node& node)
{
    double rate = 0;
    if (const std::string text = node.is(Kind::text) ? node.text() : ""; text.find('/') != std::string::npos) {
        const size_t slash = text.find('/');
        rate = parse_number(text.substr(0, slash)).value_or(0) / parse_number(text.substr(slash + 1)).value_or(0);
    } else {
        rate = node.number_or(30);
    }
    if (!(rate >= 0.001 && rate <= 100000))
        node.expected(R"(a number from 0.001 to 100000, or a ratio such as "30000/1001")");
    return rate;
}

ManifestView read_view(const Node& node, size_t index)
{
    node.allow_keys({"name", "depth", "color", "mask", "recording", "camera", "color_camera", "calibration",
                     "trajectory", "color_trajectory", "time_offset"});
    ManifestView view;
    view.place = node.place();
    view.name = node["name"] ? node["name"].text() : concat("cam", index);
    if (view.name.empty() || view.name.size() >= DM_NAME_SIZE || view.name.find('\0') != std::string::npos)
        node["name"].expected("a name of 1 to ", DM_NAME_SIZE - 1, " bytes");
    for (size_t content = 0; content < content_names.size(); ++content)
        view.pictures[content] = read_path(node[content_names[content]]);
    view.recording = read_path(node["recording"]);
    if (view.recording && (view.pictures[DM_CONTENT_DEPTH] || view.pictures[DM_CONTENT_COLOR]))
        fail_data(view.place, " has a recording and also depth or color, expected one or the other");
    view.calibration = read_path(node["calibration"]);
    view.trajectory = read_path(node["trajectory"]);
    view.color_trajectory = read_path(node["color_trajectory"]);
    view.camera = calibration::read_inline_camera(node["camera"]);
    view.color_camera = calibration::read_inline_camera(node["color_camera"]);
    view.time_offset = node["time_offset"].number_or(0);
    if (std::abs(view.time_offset) > max_seconds)
        node["time_offset"].expected("seconds, at most ", max_seconds);
    return view;
}

std::vector<ManifestView> read_views(const Node& list)
{
    const std::vector<Node> nodes = list ? list.items() : std::vector<Node>{};
    if (nodes.empty() || nodes.size() > max_views)
        list.expected("a list of views within the limit of 1 to ", max_views);
    std::vector<ManifestView> views;
    for (const Node& node : nodes) {
        ManifestView view = read_view(node, views.size());
        if (std::ranges::find(views, view.name, &ManifestView::name) != views.end())
            fail_data(node["name"].place(), " is \"", view.name, "\" again, expected each view to have its own name");
        views.push_back(std::move(view));
    }
    return views;
}

} // namespace

bool looks_like_manifest(ByteSpan start)
{
    const std::string text = decode_text_start(start.first(std::min<size_t>(start.size(), size_t{1} << 20)));
    const size_t first = text.find_first_not_of(" \t\n");
    if (first == std::string::npos || (text[first] != '{' && text[first] != '/'))
        return false;
    const auto has = [&](const char* word) { return text.find(word) != std::string::npos; };
    return has("\"depthmovie\"") ||
           (has("\"views\"") && (has("\"depth\"") || has("\"color\"") || has("\"recording\"")));
}

Manifest parse_manifest(ByteSpan bytes, const std::string& file)
{
    const calibration::Value tree = calibration::parse_json(decode_text(bytes, file), file);
    const Node root(tree, file);
    // The version comes first: a later one may well have other keys.
    const Node version = root["depthmovie"];
    if (version && (!version.is(Kind::number) || version.number() != 1))
        version.expected("the format version 1");
    root.allow_keys({"depthmovie", "frame_rate", "timestamps", "depth_unit", "depth_mapping", "invalid", "calibration",
                     "calibration_unit", "model", "motion", "depth_format", "color_format", "mask_format",
                     "color_range", "color_space", "views"});
    if (!version)
        version.expected("the format version 1");

    Manifest manifest;
    manifest.frame_rate = read_frame_rate(root["frame_rate"]);
    manifest.timestamps = read_path(root["timestamps"]);
    manifest.depth = calibration::read_depth_encoding(root);
    manifest.states_depth_unit = static_cast<bool>(root["depth_unit"]);
    manifest.calibration = read_path(root["calibration"]);
    if (root["calibration_unit"])
        manifest.calibration_unit = root["calibration_unit"].positive();
    for (size_t content = 0; content < content_names.size(); ++content)
        manifest.formats[content] = read_name(root[concat(content_names[content], "_format")]);
    manifest.color_range = read_name(root["color_range"]);
    manifest.color_space = read_name(root["color_space"]);
    manifest.model = read_path(root["model"]);
    manifest.motion = read_path(root["motion"]);
    manifest.views = read_views(root["views"]);
    return manifest;
}

} // namespace dm::capture
