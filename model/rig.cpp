#include "model/rig.h"

#include "model/limits.h"

#include <charconv>
#include <cmath>

namespace dm {
namespace {

std::optional<int> parse_index(std::string_view text)
{
    int index = 0;
    const auto result = std::from_chars(text.data(), text.data() + text.size(), index);
    if (result.ec != std::errc{} || result.ptr != text.data() + text.size() || index < 0)
        return std::nullopt;
    return index;
}

void validate_encoding(const DepthEncoding& depth)
{
    if (!(depth.unit > 0) || !std::isfinite(depth.unit))
        fail_data("the depth unit is ", depth.unit, ", expected a positive number of metres");
    if (!std::isfinite(depth.near) || !std::isfinite(depth.far) ||
        (depth.mapping != DM_DEPTH_LINEAR && !(depth.near > 0 && depth.far > depth.near)))
        fail_data("inverse depth has near ", depth.near, " and far ", depth.far, ", expected 0 < near < far");
    const Reshaping& curve = depth.reshaping;
    if (!(curve.alpha >= 0 && curve.alpha <= 1 && curve.floor >= 0 && curve.floor < 1) ||
        (depth.mapping == DM_DEPTH_LINEAR && curve != Reshaping{}))
        fail_data("reshaped depth has alpha ", curve.alpha, " and floor ", curve.floor,
                  ", expected an inverse mapping, 0 <= alpha <= 1 and 0 <= floor < 1");
    if (depth.invalid.size() > DM_MAX_INVALID_VALUES)
        fail_data(depth.invalid.size(), " invalid values are over the limit of ", DM_MAX_INVALID_VALUES);
}

} // namespace

double Reshaping::apply(double k) const
{
    return floor + (1 - floor) * (k > 0 && k < 1 ? k * (alpha * k + (1 - alpha)) : k);
}

double Reshaping::undo(double share) const
{
    const double curved = std::max(share - floor, 0.0) / (1 - floor);
    if (alpha == 0 || curved == 0 || curved >= 1)
        return curved;
    // This form of the root loses no digits when alpha is small.
    return 2 * curved / (1 - alpha + std::sqrt((1 - alpha) * (1 - alpha) + 4 * alpha * curved));
}

double DepthEncoding::distance(double code, int max_code) const
{
    if (mapping == DM_DEPTH_LINEAR)
        return code * unit;
    return 1 / (reshaping.undo(code / max_code) * (1 / near - 1 / far) + 1 / far);
}

double DepthEncoding::code(double distance, int max_code) const
{
    if (mapping == DM_DEPTH_LINEAR)
        return distance / unit;
    return reshaping.apply((1 / distance - 1 / far) / (1 / near - 1 / far)) * max_code;
}

Rig Rig::single_view(Size size)
{
    Rig rig;
    rig.frame_size = size;
    rig.views.push_back({"cam0", {0, 0, size.width, size.height}, std::nullopt, false});
    return rig;
}

void Rig::lay_out_grid()
{
    const int count = static_cast<int>(views.size());
    check_view_count(count);
    Size cell;
    for (const View& view : views) {
        check_frame_size(view.rect.width, view.rect.height);
        cell = {std::max(cell.width, view.rect.width), std::max(cell.height, view.rect.height)};
    }
    int columns = 1;
    while (columns * columns < count)
        ++columns;
    frame_size = {columns * cell.width, (count + columns - 1) / columns * cell.height};
    check_frame_size(frame_size.width, frame_size.height);
    for (int index = 0; index < count; ++index) {
        views[index].rect.x = index % columns * cell.width;
        views[index].rect.y = index / columns * cell.height;
    }
}

void Rig::validate() const
{
    check_frame_size(frame_size.width, frame_size.height);
    check_view_count(static_cast<int64_t>(views.size()));
    validate_encoding(depth);
    for (size_t index = 0; index < views.size(); ++index) {
        const View& view = views[index];
        const Rect& rect = view.rect;
        if (view.name.size() >= DM_NAME_SIZE || view.name.find('\0') != std::string::npos)
            fail_data("the name of view ", index, " must be text of at most ", DM_NAME_SIZE - 1, " bytes");
        if (rect.x < 0 || rect.y < 0 || rect.width < 1 || rect.height < 1 || rect.width > frame_size.width - rect.x ||
            rect.height > frame_size.height - rect.y)
            fail_data("view ", view.name, " lies outside its frame");
        for (size_t other = 0; other < index; ++other)
            if (!rect.intersection(views[other].rect).empty())
                fail_data("views ", views[other].name, " and ", view.name, " overlap");
        if (view.camera)
            view.camera->validate("the camera of view " + view.name);
    }
}

int Rig::find_view(std::string_view name_or_index) const
{
    const auto named = std::ranges::find(views, name_or_index, &View::name);
    if (named != views.end())
        return static_cast<int>(named - views.begin());
    const std::optional<int> index = parse_index(name_or_index);
    if (index && static_cast<size_t>(*index) < views.size())
        return *index;
    std::string names;
    for (const View& view : views)
        names += (names.empty() ? "" : ", ") + view.name;
    fail_usage("there is no view '", name_or_index, "': the rig has views 0 to ", views.size() - 1, ", named ", names);
}

std::vector<int> Rig::find_views(std::string_view list) const
{
    std::vector<int> indices;
    for (size_t start = 0; start <= list.size();) {
        const size_t end = std::min(list.find_first_of(",|+", start), list.size());
        const std::string_view item = list.substr(start, end - start);
        const size_t dash = item.find('-');
        const bool is_range = dash != std::string_view::npos && parse_index(item.substr(0, dash)) &&
                              parse_index(item.substr(dash + 1)) &&
                              std::ranges::find(views, item, &View::name) == views.end();
        const int first = find_view(is_range ? item.substr(0, dash) : item);
        const int last = is_range ? find_view(item.substr(dash + 1)) : first;
        if (last < first)
            fail_usage("the view range '", item, "' runs backwards");
        for (int index = first; index <= last; ++index) {
            if (std::ranges::find(indices, index) != indices.end())
                fail_usage("view ", views[index].name, " is listed twice in '", list, "'");
            indices.push_back(index);
        }
        start = end + 1;
    }
    return indices;
}

Rig Rig::subset(std::span<const int> indices) const
{
    Rig chosen{{}, content, depth, {}};
    for (const int index : indices)
        chosen.views.push_back(views[index]);
    chosen.lay_out_grid();
    return chosen;
}

} // namespace dm
