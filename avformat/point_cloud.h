#pragma once

#include "model/rig.h"

namespace dm {
class Unprojector;
}

namespace dm::capture {

/// Fuses the views of a depth frame into one binary PLY file, in the world's axes and in metres.
class PointCloudMaker {
public:
    struct Colors {
        PlaneView<const Rgb> pixels;
        const Rig& rig; ///< with the same views as the depth
    };

    PointCloudMaker();
    ~PointCloudMaker();

    /// `colors` may be null. A point that its view's colour camera does not frame is grey.
    Bytes make(PlaneView<const uint16_t> codes, int bit_depth, const Rig& rig, const Colors* colors);

private:
    std::vector<Unprojector> unprojectors_;
};

} // namespace dm::capture
