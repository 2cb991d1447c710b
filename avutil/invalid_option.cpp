#include "avutil/invalid_option.h"

#include "model/text_file.h"

#include <cmath>

namespace dm {

std::optional<std::vector<uint16_t>> parse_invalid_option(const char* text)
{
    if (!text)
        return std::nullopt;
    const std::string_view list = text;
    std::vector<uint16_t> codes;
    for (size_t start = 0; list != "none" && start <= list.size();) {
        const size_t end = std::min(list.find_first_of("|,+ ", start), list.size());
        const std::optional<double> code = parse_number(list.substr(start, end - start));
        if (!code || *code < 0 || *code > UINT16_MAX || *code != std::floor(*code) ||
            codes.size() == DM_MAX_INVALID_VALUES)
            fail_usage("invalid is '", list, "': expected none, or up to ", DM_MAX_INVALID_VALUES,
                       " codes from 0 to 65535, as in 0|65535");
        codes.push_back(static_cast<uint16_t>(*code));
        start = end + 1;
    }
    return codes;
}

Rig rig_with_invalid(const Frame& frame, const std::optional<std::vector<uint16_t>>& invalid)
{
    Rig rig = frame.rig();
    if (invalid)
        rig.depth.invalid = *invalid;
    return rig;
}

} // namespace dm
