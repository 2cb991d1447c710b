#pragma once

#include "model/body/pose.h"

namespace dm {

/// The studio's own motion for the built-in body: it walks round a small circle, waves and bows, every 8 seconds.
ActorPose stroll(const Skeleton& human, double time);

} // namespace dm
