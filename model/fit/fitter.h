// The way into model/fit/. docs/fitting.md describes the method.
#pragma once

#include "model/body/model.h"
#include "model/body/pose.h"
#include "model/executor.h"
#include "model/fit/input.h"

#include <limits>

namespace dm::fit {

struct Settings {
    std::shared_ptr<const Mesh> mesh; ///< null for the built-in body
    int actors = 1;
    float least_confidence = 0.6F;
    float near = 0; ///< the depths at which people can be, in metres
    float far = std::numeric_limits<float>::infinity();
    Pose first_pose;   ///< may be empty
    Model first_model; ///< the built-in body's shapes for `first_pose`
};

struct Quality {
    float error = 0; ///< metres
    float confidence = 0;
};

/// Who is in one frame. The three lists are in the same order, and empty if nobody is.
struct Result {
    Pose pose;
    Model model;
    std::vector<Quality> qualities;
};

/// In both fitters `mask` may be null, and `elapsed` is the time since the last frame, in seconds.
class DepthFitter {
public:
    DepthFitter(const Settings& settings, const Executor& executor);
    ~DepthFitter();

    Result fit(const DepthFrame& frame, const MaskFrame* mask, float elapsed);

private:
    struct State;
    std::unique_ptr<State> state_;
};

class ColorFitter {
public:
    ColorFitter(const Settings& settings, const Executor& executor);
    ~ColorFitter();

    /// The ColorFrame::step to use.
    static int step_for(const Rig& rig);

    /// Shows it the first frames ahead of time, in order, to learn the background and the people's looks from.
    void preview(ColorFrame frame, float elapsed);
    Result fit(const ColorFrame& frame, const MaskFrame* mask, float elapsed);

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace dm::fit
