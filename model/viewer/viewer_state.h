// Where a viewer is, as weighted particles, and where they will be.
#pragma once

#include "model/text_file.h"
#include "model/viewpoint.h"

namespace dm {

struct ViewerParticle {
    Orbit orbit;
    double weight = 1;
};

/// What a tracker knew at one time.
struct ViewerState {
    double time = 0;
    std::vector<ViewerParticle> particles;

    /// Yaw is averaged the short way round.
    [[nodiscard]] Orbit mean() const;
};

/// `yaw [pitch [distance [weight]]]`, from word `first` on. Throws, naming the line.
ViewerParticle parse_particle(const TextLine& line, size_t first);
/// The same four words.
std::string particle_text(const ViewerParticle& particle);

/// The orbit that makes a screen act as a window, for a head that far to the right of it, above it and in front of it.
/// `gain` multiplies the angles. The distance is left at 0.
Orbit orbit_of_head(double right, double above, double in_front, double gain);

struct Prediction {
    int count = 20;             ///< one gives the mean, with no diffusion
    bool uses_velocity = false; ///< else the static model
    double spread = 0;          ///< the standard deviation of the tracker's own error, in degrees
    double diffusion = 0;       ///< what each second of prediction adds to that
    uint32_t seed = 0;
};

/// Resamples the latest state, drifts it to `time` and diffuses it. `earlier` gives the velocity, and may be null.
std::vector<Orbit> predict_orbits(const ViewerState& latest, const ViewerState* earlier, double time,
                                  const Prediction& prediction);

} // namespace dm
