#pragma once

#include "model/motion/asset.h"
#include "model/motion/motion.h"

namespace dm {

/// A BVH file, or the first animation of a glTF or other file that Assimp reads.
Motion import_motion(const Asset& asset);

} // namespace dm
