#pragma once

#include "model/executor.h"
#include "model/studio/cast.h"
#include "model/studio/room.h"
#include "model/studio/sensor.h"
#include "model/studio/wardrobe.h"

namespace dm {

struct StudioSettings {
    int views = 8;
    Size size{640, 576};
    double distance = 2.6; ///< from the middle to each camera, in metres
    double k1 = 0;         ///< radial lens distortion
    Scenery scenery = Scenery::none;
    bool backdrop = false; ///< colour shows the room, whatever depth shows
    bool color = false;
    Sensor sensor;
    CastSettings cast;
};

/// A ring of cameras around actors.
class Studio {
public:
    explicit Studio(const StudioSettings& settings);

    [[nodiscard]] const Rig& rig() const { return rig_; }
    [[nodiscard]] const Model& proxy_model() const { return cast_.proxy_model(); }

    /// Films one instant, and returns the proxy's pose. Each plane has the rig's frame size, or is empty.
    Pose film(int64_t frame, double time, PlaneView<uint16_t> depth, PlaneView<Rgb> color, const Executor& executor);

private:
    struct Station {
        bool has_background = false;
        EmptyView background;
        Raster raster;
        Plane<float> exact;
    };

    void measure_depth(Station& station, Sensor::Shot shot, PlaneView<uint16_t> depth) const;
    void film_view(int view, int64_t frame, double time, PlaneView<uint16_t> depth, PlaneView<Rgb> color);

    StudioSettings settings_;
    Rig rig_;
    Cast cast_;
    std::optional<Wardrobe> wardrobe_;
    std::vector<Station> stations_;
    Surface surface_;
    std::vector<std::array<float, 3>> normals_;
};

} // namespace dm
