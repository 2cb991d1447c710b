#include "model/calibration/manifest_keys.h"

#include "model/calibration/readers.h"

namespace dm::calibration {
namespace {

Reshaping read_reshaping(const Node& node)
{
    node.allow_keys({"alpha", "floor", "was_linear"});
    const Reshaping curve{node["alpha"].number(), node["floor"].number_or(0), node["was_linear"].is_set()};
    if (curve.alpha < 0 || curve.alpha > 1)
        node["alpha"].expected("0 to 1");
    if (curve.floor < 0 || curve.floor >= 1)
        node["floor"].expected("at least 0 and below 1");
    return curve;
}

void read_depth_mapping(DepthEncoding& depth, const Node& node)
{
    node.allow_keys({"type", "near", "far", "axis", "reshaping"});
    const std::string type = node["type"].text();
    if (type == "linear")
        return;
    if (type != "inverse")
        node["type"].expected(R"("inverse" or "linear")");
    const std::string axis = node["axis"] ? node["axis"].text() : "z";
    if (axis != "z" && axis != "world_z")
        node["axis"].expected(R"("z" or "world_z")");
    depth.mapping = axis == "z" ? DM_DEPTH_INVERSE_Z : DM_DEPTH_INVERSE_WORLD_Z;
    depth.near = node["near"].positive();
    depth.far = node["far"].positive();
    if (depth.far <= depth.near)
        node["far"].expected("more than near, ", depth.near);
    if (node["reshaping"])
        depth.reshaping = read_reshaping(node["reshaping"]);
}

} // namespace

Entry read_inline_camera(const Node& node)
{
    Entry entry;
    if (!node)
        return entry;
    node.allow_keys({"size", "K", "R", "t", "distortion"});
    read_pose(entry, node["R"], node["t"]);
    if (entry.has_pose && !node["K"] && !node["size"] && !node["distortion"])
        return entry;
    set_lens(entry, first_values<9>(node["K"].numbers(9)), read_size(node["size"]));
    read_distortion(entry, node["distortion"]);
    if (!entry.refusal.empty())
        fail_data(entry.refusal);
    Camera sized = entry.camera;
    sized.size = {1, 1};
    sized.validate(node["K"].place());
    return entry;
}

DepthEncoding read_depth_encoding(const Node& manifest)
{
    DepthEncoding depth;
    if (manifest["depth_unit"])
        depth.unit = manifest["depth_unit"].positive();
    if (manifest["depth_mapping"])
        read_depth_mapping(depth, manifest["depth_mapping"]);
    if (const Node invalid = manifest["invalid"]) {
        depth.invalid.clear();
        for (const Node& code : invalid.items())
            depth.invalid.push_back(static_cast<uint16_t>(code.integer(0, UINT16_MAX)));
        if (depth.invalid.size() > DM_MAX_INVALID_VALUES)
            invalid.expected("at most ", DM_MAX_INVALID_VALUES, " values");
    }
    return depth;
}

Calibration read_manifest_cameras(const Node& root)
{
    std::vector<Entry> entries;
    for (const Node& view : root["views"].items()) {
        Entry& entry = entries.emplace_back(read_inline_camera(view["camera"] ? view["camera"] : view["color_camera"]));
        entry.name = view["name"] ? view["name"].text() : concat("cam", entries.size() - 1);
        if (root["calibration"] || view["calibration"] || view["recording"])
            entry.refusal =
                view.place() + " takes its camera from another file: give that file in the manifest's place";
        else if (view["trajectory"])
            entry.caveat = view["trajectory"].place() + " is not followed when a manifest serves as a calibration";
    }
    Calibration calibration = make_calibration("a depthmovie manifest", std::move(entries), true);
    calibration.depth = read_depth_encoding(root);
    calibration.color_entries = calibration.entries;
    size_t index = 0;
    for (const Node& view : root["views"].items())
        calibration.color_entries[index++].overlay(read_inline_camera(view["color_camera"]));
    return calibration;
}

} // namespace dm::calibration
