#include "avfilter/rig_input.h"

namespace dm {

Rig plain_rig(Size size, const DMPixelFormat& format)
{
    Rig rig = Rig::single_view(size);
    if (format.family == DM_PIXELS_GRAY_FLOAT)
        rig.depth.unit = 1;
    else if (format.family != DM_PIXELS_GRAY)
        rig.content = DM_CONTENT_COLOR;
    return rig;
}

Rig rig_or_plain(const Frame& frame)
{
    return frame.side_data(DM_SIDE_RIG).empty() ? plain_rig(frame.size(), frame.format()) : frame.rig();
}

std::vector<std::string> split_names(const char* text)
{
    std::vector<std::string> names;
    for (std::string_view rest = text ? text : ""; !rest.empty();) {
        names.emplace_back(rest.substr(0, rest.find('|')));
        if (names.back().empty() || names.back().size() >= DM_NAME_SIZE)
            fail_usage("'", text, "': expected names of 1 to ", DM_NAME_SIZE - 1, " bytes with | between them");
        if (std::ranges::count(names, names.back()) > 1)
            fail_usage("'", text, "': ", names.back(), " is there twice");
        rest.remove_prefix(std::min(rest.size(), names.back().size() + 1));
    }
    return names;
}

} // namespace dm
