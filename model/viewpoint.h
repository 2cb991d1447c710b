// Virtual cameras that move around what a rig films.
#pragma once

#include "model/rig.h"

namespace dm {

/// What a virtual camera turns around, in world coordinates.
struct Stage {
    std::array<double, 3> subject{};
    std::array<double, 3> up{}; ///< of length 1
};

/// A move around the subject, from where a camera stands.
struct Orbit {
    double yaw = 0;      ///< degrees to the camera's right
    double pitch = 0;    ///< degrees upwards
    double distance = 0; ///< metres from the subject; 0 keeps the camera's own

    bool operator==(const Orbit&) const = default;
};

/// The view's camera at the size of its rectangle. Throws, naming the remedy, if it has none.
Camera camera_of(const View& view);

/// Up, judged from the pictures and the places of the cameras, never from the world's axes.
std::array<double, 3> find_up(const Rig& rig);

/// Where the centres of the pictures meet. None for one camera, or for cameras that do not converge.
std::optional<std::array<double, 3>> find_subject(const Rig& rig);

/// The point that the centre of the picture sees at that camera z.
std::array<double, 3> point_ahead(const Camera& camera, double z);

/// Metres from the camera to the subject.
double distance_to(const Camera& camera, const Stage& stage);

/// The camera after the move. The subject stays where it was in the picture.
Camera orbit_camera(const Camera& start, const Stage& stage, const Orbit& orbit);

/// The camera for a picture of another size. Another shape widens the view, with no lens distortion: it never
/// stretches or crops.
Camera fit_camera(const Camera& camera, Size size);

} // namespace dm
