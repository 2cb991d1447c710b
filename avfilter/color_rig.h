#pragma once

#include "avutil/frame.h"
#include "avutil/host.h"

namespace dm {

/// Finds the cameras of the colour that goes with a depth stream.
class ColorRigFinder {
public:
    explicit ColorRigFinder(const Host& host) : host_(host) {}

    /// The frame's own rig. Stock codecs drop that, so a frame without one gets the depth's, with one warning, if it
    /// has the same shape. Throws otherwise.
    Rig find(const Frame& color, const Rig& depth_rig);

private:
    const Host& host_;
    bool has_warned_ = false;
};

/// The rig of a depth frame. Throws if the frame says that it is something else, as when inputs are swapped.
Rig depth_rig_of(const Frame& depth);

} // namespace dm
