// Formats that hold OpenCV's own matrices: its FileStorage, EasyMocap and Pose2Sim.

#include "model/calibration/readers.h"
#include "model/names.h"

namespace dm::calibration {
namespace {

using Spellings = std::initializer_list<std::string_view>;

/// A map whose keys are found whatever their case and punctuation.
class LooseMap {
public:
    explicit LooseMap(const Node& map) : map_(map), members_(map.members())
    {
        for (const Node& member : members_) {
            std::string key = lower_case(member.key());
            std::erase_if(key, [](char letter) { return letter == '_' || letter == '-' || letter == '.'; });
            keys_.push_back(std::move(key));
        }
    }

    /// The first spelling that is there, followed by `suffix`.
    Node find(Spellings spellings, std::string_view suffix = "")
    {
        for (const std::string_view spelling : spellings)
            asked_.push_back(concat(spelling, suffix));
        for (const std::string_view spelling : spellings)
            if (const auto found = std::ranges::find(keys_, concat(spelling, suffix)); found != keys_.end())
                return members_[found - keys_.begin()];
        return map_[concat(*spellings.begin(), suffix)];
    }

    /// These files hold much else, so only a key close to one that was asked for is worth a word.
    void report_misspellings(const Warn& warn) const
    {
        const std::vector<std::string_view> asked(asked_.begin(), asked_.end());
        for (size_t index = 0; index < keys_.size(); ++index) {
            const std::string_view meant = keys_[index].size() >= 8 ? closest_word(keys_[index], asked) : "";
            if (!meant.empty() && meant != keys_[index])
                warn(concat(members_[index].place(), " is not used: is it a misspelling of ", meant, "?"));
        }
    }

private:
    Node map_;
    std::vector<Node> members_;
    std::vector<std::string> keys_;
    std::vector<std::string> asked_;
};

Size read_opencv_size(LooseMap& map)
{
    const Node both = map.find({"imagesize", "imgsize", "cameraresolution", "resolution"});
    const Node width = map.find({"imagewidth", "camerawidth"});
    const Node height = map.find({"imageheight", "cameraheight"});
    if (both)
        return both.is(Value::Kind::map) && both["width"] ? read_size(both["width"], both["height"]) : read_size(both);
    return width || height ? read_size(width, height) : read_size(map.find({"width"}), map.find({"height"}));
}

std::optional<Entry> read_opencv_lens(LooseMap& map, std::string_view suffix)
{
    const Node K = map.find({"cameramatrix", "intrinsicmatrix", "intrinsics", "intrinsic", "cameraintrinsics",
                             "cammatrix", "mtx", "k", "m"},
                            suffix);
    if (!K || K.is(Value::Kind::number))
        return std::nullopt;
    Entry entry;
    set_lens(entry, first_values<9>(K.numbers(9)), read_opencv_size(map));
    read_distortion(entry, map.find({"distortioncoefficients", "distortioncoeffs", "distcoeffs", "distcoeff",
                                     "distcoefs", "distcoef", "distortion", "dist", "d"},
                                    suffix));
    const Node model = map.find({"distortionmodel"});
    const Node fisheye = map.find({"fisheyemodel", "fisheye"});
    if (fisheye.is_set() || (model && (model.text() == "equidistant" || model.text() == "fisheye")))
        entry.refusal = (model ? model : fisheye).place() + " says fisheye, which is not supported";
    return entry;
}

void read_opencv_pose(Entry& entry, LooseMap& map)
{
    read_pose(entry, map.find({"rotationmatrix", "rotationvector", "rotation", "rvec", "rmat", "rot", "r"}),
              map.find({"translationvector", "translation", "tvec", "t"}));
    const Node both = map.find({"extrinsicmatrix", "extrinsics", "extrinsic", "rt"});
    if (both && !entry.has_pose)
        set_pose(entry, Motion::from_rows(both.numbers(both.numbers().size() == 12 ? 12 : 16)), both.place());
}

std::vector<std::string> easymocap_names(const Node& root)
{
    if (!root["names"].is(Value::Kind::list))
        return {root["names"].text()};
    std::vector<std::string> names;
    for (const Node& name : root["names"].items())
        names.push_back(name.text());
    return names;
}

Entry read_easymocap_lens(const Node& intrinsics, const std::string& name)
{
    Entry entry;
    entry.name = name;
    const Node width = intrinsics["W_" + name];
    // EasyMocap writes -1 for a size that it does not know.
    const Size size = width.number_or(-1) > 0 ? read_size(width, intrinsics["H_" + name]) : Size{};
    set_lens(entry, first_values<9>(intrinsics["K_" + name].numbers(9)), size);
    read_distortion(entry, intrinsics["dist_" + name]);
    return entry;
}

} // namespace

Calibration read_opencv(const Node& root, const Origin& origin)
{
    LooseMap map(root);
    std::vector<Entry> entries;
    if (std::optional<Entry> only = read_opencv_lens(map, "")) {
        entries = {*only};
    } else {
        for (const auto& [first, second] : {std::pair("1", "2"), std::pair("left", "right"), std::pair("l", "r")}) {
            std::optional<Entry> left = read_opencv_lens(map, first);
            std::optional<Entry> right = read_opencv_lens(map, second);
            if (left && right && entries.empty())
                entries = {*left, *right};
        }
    }
    // In a stereo pair, R and T lead from the first camera to the second.
    if (!entries.empty()) {
        read_opencv_pose(entries.back(), map);
        entries.front().has_pose = entries.back().has_pose;
    }
    map.report_misspellings(origin.options.warn);
    return make_calibration("OpenCV", std::move(entries));
}

Calibration read_easymocap(const Node& root, const Origin& origin)
{
    const auto has_keys = [&](std::string_view prefix) {
        return std::ranges::any_of(root.members(), [&](const Node& node) { return node.key().starts_with(prefix); });
    };
    const bool has_lenses = has_keys("K_");
    std::optional<Sibling> sibling;
    if (!has_lenses)
        sibling = read_sibling(origin, "extri", "intri", "intri.yml");
    else if (!has_keys("T_"))
        sibling = read_sibling(origin, "intri", "extri", "extri.yml");
    if (!has_lenses && !sibling)
        fail_data(origin.file, ": EasyMocap's extrinsics need intri.yml in the same folder");
    const bool has_poses = sibling || has_keys("T_");
    if (!has_poses)
        origin.options.warn(origin.file + ": there is no extri.yml beside it, so the cameras have no poses");

    const Value other_tree = sibling ? parse_yaml(sibling->text, sibling->file) : Value{};
    const Node other = sibling ? Node(other_tree, sibling->file) : root;
    const Node& lenses = has_lenses ? root : other;
    const Node& poses = has_lenses ? other : root;
    std::vector<Entry> entries;
    for (const std::string& name : easymocap_names(poses)) {
        Entry& entry = entries.emplace_back(read_easymocap_lens(lenses, name));
        if (!has_poses)
            continue;
        const Node rotation = poses["R_" + name] ? poses["R_" + name] : poses["Rot_" + name];
        for (const Node& part : {rotation, poses["T_" + name]})
            if (!part)
                part.expected("a matrix");
        read_pose(entry, rotation, poses["T_" + name]);
    }
    return make_calibration("EasyMocap", std::move(entries));
}

Calibration read_pose2sim(const Node& root)
{
    std::vector<Entry> entries;
    for (const Node& table : root.members()) {
        if (!table.is(Value::Kind::map) || !(table["matrix"] || table["rotation"]))
            continue;
        Entry& entry = entries.emplace_back();
        entry.name = table["name"] ? table["name"].text() : std::string(table.key());
        set_lens(entry, first_values<9>(table["matrix"].numbers(9)), read_size(table["size"]));
        for (const char* key : {"distortions", "rotation", "translation"})
            if (!table[key])
                table[key].expected("a list of numbers");
        read_pose(entry, table["rotation"], table["translation"]);
        if (table["fisheye"].is_set())
            entry.refusal = table["fisheye"].place() + " is true, and fisheye lenses are not supported";
        else
            read_distortion(entry, table["distortions"]);
    }
    return make_calibration("Pose2Sim", std::move(entries));
}

} // namespace dm::calibration
