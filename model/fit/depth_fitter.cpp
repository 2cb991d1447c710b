#include "model/fit/depth_scene.h"
#include "model/fit/search.h"
#include "model/fit/tracker.h"

namespace dm::fit {

struct DepthFitter::State {
    State(const Settings& settings, const Executor& executor)
        : scene(executor, settings.near, settings.far), tracker(settings, executor, 1)
    {
    }

    DepthScene scene;
    Tracker tracker;
};

DepthFitter::DepthFitter(const Settings& settings, const Executor& executor)
    : state_(std::make_unique<State>(settings, executor))
{
}

DepthFitter::~DepthFitter() = default;

Result DepthFitter::fit(const DepthFrame& frame, const MaskFrame* mask, float elapsed)
{
    DepthScene& scene = state_->scene;
    Tracker& tracker = state_->tracker;
    scene.load(frame, mask, elapsed);
    tracker.predict(elapsed);
    tracker.follow(scene);
    tracker.review();
    const int newcomers = tracker.discover(scene);
    for (Actor& actor : tracker.actors().last(newcomers)) {
        tracker.settle_shape(actor);
        scene.outline(actor.points);
        const Cloud subject = with_outline(scene, shuffled_subset(scene.cloud, actor.points));
        Icp icp(*actor.puppet, actor.puppet->fine, scene, subject, 3 * fine_points);
        icp.priors = actor.tracking_priors();
        icp.refine(actor.fit.stance, 3, 0.03F, 0.03F);
        const Cloud measured = shuffled_subset(scene.cloud, actor.points);
        actor.fit.verdict =
            Icp(*actor.puppet, actor.puppet->fine, scene, measured, fine_points).judge(actor.fit.stance);
    }
    Indices people;
    for (const Actor& actor : tracker.actors()) {
        const Armature armature(*actor.puppet, actor.fit.stance);
        // What only hangs on to a person, like a patch of curtain, may still become background.
        std::ranges::copy_if(actor.points, std::back_inserter(people), [&](int index) {
            return distance_to(armature.capsules, scene.cloud[index].position) < 0.1F;
        });
    }
    scene.learn(people);
    return tracker.result();
}

} // namespace dm::fit
