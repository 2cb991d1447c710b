#include "model/fit/regions.h"
#include "model/fit/tracker.h"

namespace dm::fit {
namespace {

constexpr int color_samples_per_view = 130'000;
constexpr float rehearsal_interval = 0.03F;

/// The fitter's tolerances suit a person, so the world is scaled to make any other model about that size.
float unit_for(const Settings& settings)
{
    if (!settings.mesh)
        return 1;
    Eigen::AlignedBox3f box;
    for (const Vertex& vertex : settings.mesh->vertices)
        box.extend(metres_of(vertex.position));
    const float size = box.diagonal().norm();
    return size > 1.2F && size < 3.5F ? 1 : std::clamp(1.5F / size, 0.05F, 50.0F);
}

} // namespace

struct ColorFitter::State {
    State(const Settings& settings, const Executor& executor)
        : scene(executor, unit_for(settings)), tracker(settings, executor, unit_for(settings)),
          regions(tracker.rigging(), executor)
    {
    }

    void start(const ColorFrame& frame, const MaskFrame* mask);
    void rehearse();
    void step(const ColorFrame& frame, const MaskFrame* mask, float elapsed);
    void meet_newcomers();

    ColorScene scene;
    Tracker tracker;
    RegionTracker regions;
    std::vector<ColorFrame> previews;
    std::vector<float> intervals; // before each preview
    float unused_time = 0;
    bool started = false;
};

void ColorFitter::State::meet_newcomers()
{
    for (int round = 0; round < 2; ++round) {
        regions.learn(scene, tracker.actors(), 0);
        scene.find_silhouettes();
        regions.refine(scene, tracker.actors(), 6);
    }
    regions.judge(scene, tracker.actors());
    for (Actor& actor : tracker.actors())
        actor.points.clear();
}

void ColorFitter::State::step(const ColorFrame& frame, const MaskFrame* mask, float elapsed)
{
    scene.load(frame, mask);
    tracker.predict(elapsed);
    const bool has_hull = std::ranges::count_if(scene.views, [](const ColorView& view) { return view.picture; }) > 1;
    if (has_hull)
        tracker.follow(scene);
    regions.refine(scene, tracker.actors(), has_hull ? 5 : 9);
    regions.judge(scene, tracker.actors());
    tracker.review();
    if (const int newcomers = tracker.discover(scene); newcomers > 0) {
        for (const Actor& actor : tracker.actors().last(newcomers))
            regions.forget(actor.pose.id);
        meet_newcomers();
    }
    regions.learn(scene, tracker.actors(), elapsed);
}

/// Tracks through the previews and back. That leaves the first frame with a clean background and known colours and
/// shapes, even for people who can be made out only once they have moved.
void ColorFitter::State::rehearse()
{
    for (size_t index = 0; index < previews.size(); ++index)
        step(previews[index], nullptr, intervals[index]);
    tracker.reverse();
    for (size_t index = previews.size() - 1; index-- > 0;)
        step(previews[index], nullptr, intervals[index + 1]);
    tracker.reverse();
}

void ColorFitter::State::start(const ColorFrame& frame, const MaskFrame* mask)
{
    if (!tracker.actors().empty()) {
        // All that the given pose does not cover is background.
        scene.load(frame, mask);
        meet_newcomers();
    } else if (previews.size() > 1) {
        scene.guess_backdrops(previews);
        rehearse();
    } else {
        scene.guess_backdrops({&frame, 1});
    }
    previews = {};
}

ColorFitter::ColorFitter(const Settings& settings, const Executor& executor)
    : state_(std::make_unique<State>(settings, executor))
{
}

ColorFitter::~ColorFitter() = default;

int ColorFitter::step_for(const Rig& rig)
{
    const auto views = static_cast<int>(rig.views.size());
    return sampling_step(rig, color_samples_per_view * std::clamp(views, 3, 8));
}

void ColorFitter::preview(ColorFrame frame, float elapsed)
{
    State& state = *state_;
    state.unused_time += elapsed;
    if (!state.previews.empty()) {
        const auto same_size = [](const Plane<Yuv>& a, const Plane<Yuv>& b) { return a.size() == b.size(); };
        if (state.unused_time < rehearsal_interval ||
            !std::ranges::equal(frame.views, state.previews[0].views, same_size))
            return;
    }
    state.previews.push_back(std::move(frame));
    state.intervals.push_back(std::exchange(state.unused_time, 0));
}

Result ColorFitter::fit(const ColorFrame& frame, const MaskFrame* mask, float elapsed)
{
    State& state = *state_;
    if (!std::exchange(state.started, true))
        state.start(frame, mask);
    state.step(frame, mask, elapsed);
    for (Actor& actor : state.tracker.actors())
        if (actor.puppet->shape_terms > 0)
            state.tracker.settle_shape(actor);
    return state.tracker.result();
}

} // namespace dm::fit
