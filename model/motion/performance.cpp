#include "model/motion/performance.h"

#include "model/motion/bvh.h"
#include "model/motion/motion_import.h"
#include "model/motion/retarget.h"

namespace dm {

struct Performance::State {
    struct Period {
        double start;
        Bytes side_data;
        Model model;
    };

    [[nodiscard]] const Period& period_at(double time) const
    {
        // A container may have rounded the time to a millisecond.
        return *(std::ranges::upper_bound(periods.begin() + 1, periods.end(), time + 0.0006, {}, &Period::start) - 1);
    }

    [[nodiscard]] Pose pose_at(double time) const
    {
        Pose pose;
        for (const Track& track : motion.tracks) {
            const Posture posture = motion.sample(track, time);
            if (posture.scale == 0)
                continue;
            const Body* body = period_at(time).model.find(track.id);
            const Skeleton skeleton =
                body && body->mesh ? body->mesh->joints : human_skeleton(body ? body->shape : default_shape);
            auto [entry, is_new] = retargeters.try_emplace(track.id);
            auto& [known, retargeter] = entry->second;
            if (is_new || known != skeleton) {
                retargeter = std::make_unique<Retargeter>(track.rest, skeleton, Staging::captured, motion.file);
                known = skeleton;
            }
            try {
                pose.actors.push_back((*retargeter)(posture, track.id));
            } catch (const Error& error) {
                fail_data(motion.file, ", at ", time, " s: ", error.what());
            }
        }
        return pose;
    }

    std::vector<Period> periods;
    Motion motion;
    mutable std::map<uint32_t, std::pair<Skeleton, std::unique_ptr<Retargeter>>> retargeters;
};

Performance::Performance(const Asset* model, const Asset* motion) : state_(std::make_unique<State>())
{
    ModelHistory history = model ? import_model(*model) : ModelHistory(1);
    if (motion)
        state_->motion = import_motion(*motion);
    if (motion && model && model->extension() != ".json") {
        std::vector<Body>& bodies = history[0].model.bodies;
        const std::shared_ptr<const Mesh> mesh = bodies[0].mesh;
        bodies.clear();
        for (const Track& track : state_->motion.tracks)
            bodies.push_back({track.id, default_shape, mesh});
    }
    for (const TimedModel& entry : history)
        state_->periods.push_back({entry.time, entry.model.to_side_data(), entry.model});
    // A motion that does not fit is reported now, not at the first frame.
    static_cast<void>(state_->pose_at(0));
}

Performance::Performance(Performance&&) noexcept = default;
Performance& Performance::operator=(Performance&&) noexcept = default;
Performance::~Performance() = default;

double Performance::duration() const
{
    return state_->motion.tracks.empty() ? 0 : state_->motion.last_time() + state_->motion.frame_time;
}

Bytes Performance::pose_side_data(double time) const
{
    return time < duration() - state_->motion.frame_time / 10 ? state_->pose_at(time).to_side_data() : Bytes{};
}

const Bytes& Performance::model_side_data(double time) const
{
    return state_->period_at(time).side_data;
}

void PerformanceRecorder::add_frame(ByteSpan pose, ByteSpan model)
{
    if (models_.update(model))
        changes_[poses_.size()] = models_.model();
    poses_.push_back(Pose::from_side_data(pose));
    for (const ActorPose& actor : poses_.back().actors)
        skeletons_.try_emplace(actor.id, models_.mesh(actor.id)->joints);
}

std::string PerformanceRecorder::motion_file(double frame_time) const
{
    return skeletons_.empty() ? "" : write_bvh(skeletons_, poses_, frame_time);
}

std::string PerformanceRecorder::model_file(double frame_time) const
{
    ModelHistory history;
    for (const auto& [frame, model] : changes_)
        history.push_back({static_cast<double>(frame) * frame_time, model});
    return history.size() == 1 && history[0].model.bodies.empty() ? "" : write_model_file(history);
}

} // namespace dm
