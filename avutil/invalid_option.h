#pragma once

#include "avutil/frame.h"

namespace dm {

/// An `invalid` option: codes such as "0|65535", or "none". No value if the option is not set.
std::optional<std::vector<uint16_t>> parse_invalid_option(const char* text);

/// The frame's rig, with the option's invalid codes in place of its own if the option is set.
Rig rig_with_invalid(const Frame& frame, const std::optional<std::vector<uint16_t>>& invalid);

} // namespace dm
