#include "tests/support/fit_trial.h"

#include "model/fit/yuv.h"

#include <cmath>

namespace dm::test {
namespace {

std::vector<JointFrame> joints_of(const ActorPose& pose, const Model& model)
{
    const Body* body = model.find(pose.id);
    return pose_joints(human_skeleton(body ? body->shape : default_shape), pose);
}

double joint_gap(const JointFrame& a, const JointFrame& b)
{
    const auto along = [&](int axis) { return to_metres(a.position[axis] - b.position[axis]); };
    return std::hypot(along(0), along(1), along(2));
}

bool is_flipped(const std::vector<JointFrame>& truth, const std::vector<JointFrame>& fitted)
{
    double facing = 0;
    for (int axis = 0; axis < 3; ++axis)
        facing += 1.0 * truth[joint_chest].rotation[3 * axis + 2] * fitted[joint_chest].rotation[3 * axis + 2];
    for (const int root : {joint_left_shoulder, joint_left_hip}) {
        double gain = 0;
        for (int left = root; left < root + 3; ++left) {
            const int right = left + human_side_step;
            gain += joint_gap(truth[left], fitted[left]) + joint_gap(truth[right], fitted[right]) -
                    joint_gap(truth[left], fitted[right]) - joint_gap(truth[right], fitted[left]);
        }
        if (gain > 0)
            return true;
    }
    return facing < 0;
}

} // namespace

FitScore score_fit(const ActorPose& truth, const Model& true_model, const fit::Result& fitted)
{
    const std::vector<JointFrame> expected = joints_of(truth, true_model);
    FitScore best;
    for (const ActorPose& actor : fitted.pose.actors) {
        const std::vector<JointFrame> joints = joints_of(actor, fitted.model);
        double error = 0;
        for (int joint = 0; joint < human_joint_count; ++joint)
            error += joint_gap(expected[joint], joints[joint]) / static_cast<int>(human_joint_count);
        if (!best.found || error < best.joint_error)
            best = {true, actor.id, error, is_flipped(expected, joints)};
    }
    return best;
}

fit::ColorFrame to_color_frame(const Rig& rig, const Plane<Rgb>& color)
{
    fit::ColorFrame frame{rig, 1, {}};
    for (const View& view : rig.views) {
        const Plane<Rgb> picture(color.view().crop(view.rect));
        std::ranges::transform(picture, frame.views.emplace_back(picture.size()).begin(), fit::yuv_of);
    }
    return frame;
}

FitTrial::FitTrial(const StudioSettings& studio, fit::Settings settings)
    : settings_(std::move(settings)), studio_(studio)
{
    rig = studio_.rig();
    if (studio.color)
        color.resize(rig.frame_size);
    else
        depth.resize(rig.frame_size);
    restart();
}

void FitTrial::restart()
{
    if (color.empty())
        depth_fitter_.emplace(settings_, executor_);
    else
        color_fitter_.emplace(settings_, executor_);
}

void FitTrial::film(double time)
{
    truth = studio_.film(frame_++, time, depth, color, executor_);
}

fit::Result FitTrial::fit(float elapsed)
{
    if (color_fitter_)
        return color_fitter_->fit(to_color_frame(rig, color), nullptr, elapsed);
    return depth_fitter_ ? depth_fitter_->fit({rig, depth, 16}, nullptr, elapsed) : fit::Result{};
}

void FitTrial::preview(float elapsed)
{
    if (color_fitter_)
        color_fitter_->preview(to_color_frame(rig, color), elapsed);
}

FitScore FitTrial::score(const fit::Result& fitted, size_t actor) const
{
    return score_fit(truth.actors.at(actor), studio_.proxy_model(), fitted);
}

} // namespace dm::test
