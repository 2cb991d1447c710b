// Biovision hierarchy files. Each ROOT is an actor; joints named "actor3:..." belong to the actor with id 3.
#pragma once

#include "model/motion/motion.h"

#include <map>

namespace dm {

/// Errors name the file, the line and the cause.
Motion read_bvh(ByteSpan bytes, const std::string& file);

/// Metres, and angles in the pose's own order, so that reading it gives the same numbers. An actor whose scale is not
/// always 1 gets scale channels, which are 0 in the frames that it is not in.
std::string write_bvh(const std::map<uint32_t, Skeleton>& skeletons, std::span<const Pose> frames, double frame_time);

} // namespace dm
