// Runs the fitter on the studio, where the true pose is known.
#pragma once

#include "model/fit/fitter.h"
#include "model/studio/studio.h"

namespace dm::test {

/// How one true actor compares with the fitted actor nearest to it.
struct FitScore {
    bool found = false;
    uint32_t id = 0;
    double joint_error = 0; ///< the mean over the joints, in metres
    bool flipped = false;   ///< the trunk faces backwards, or a pair of limbs fits better with its sides exchanged
};

/// Both have the built-in body's skeleton.
FitScore score_fit(const ActorPose& truth, const Model& true_model, const fit::Result& fitted);

/// One studio and one fitter, which is told nothing of the pose.
class FitTrial {
public:
    explicit FitTrial(const StudioSettings& studio, fit::Settings settings = {});

    /// Replaces the fitter by one that has seen nothing.
    void restart();
    void film(double time);
    /// Fits what was last filmed: the colour if the studio has it, else the depth.
    fit::Result fit(float elapsed = 1.0F / 30);
    void preview(float elapsed = 1.0F / 30);
    [[nodiscard]] FitScore score(const fit::Result& fitted, size_t actor = 0) const;

    Rig rig;
    Plane<uint16_t> depth;
    Plane<Rgb> color;
    Pose truth;

private:
    Executor executor_;
    fit::Settings settings_;
    Studio studio_;
    std::optional<fit::DepthFitter> depth_fitter_;
    std::optional<fit::ColorFitter> color_fitter_;
    int64_t frame_ = 0;
};

/// Full-size views, as the colour fitter takes them.
fit::ColorFrame to_color_frame(const Rig& rig, const Plane<Rgb>& color);

} // namespace dm::test
