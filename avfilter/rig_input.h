// What the filters that make rigs share.
#pragma once

#include "avutil/frame.h"

namespace dm {

/// One view with no camera: grey is depth in millimetres, float grey is depth in metres, and the rest is colour.
Rig plain_rig(Size size, const DMPixelFormat& format);

/// The frame's rig, or else the plain one.
Rig rig_or_plain(const Frame& frame);

/// The names of an option such as "left|right". `text` may be null.
std::vector<std::string> split_names(const char* text);

} // namespace dm
