#pragma once

#include "model/fit/actor.h"
#include "model/fit/fitter.h"

namespace dm::fit {

/// Points farther apart than about this belong to different things.
inline constexpr float cluster_gap = 0.06F;

/// Finds people in a scene's cloud, follows them, and notices when it has lost them.
/// A frame goes predict(), follow(), review(), discover().
class Tracker {
public:
    /// `unit` is the scene's length per metre.
    Tracker(const Settings& settings, const Executor& executor, float unit);

    /// Moves everyone on as they were moving. `elapsed` is in seconds.
    void predict(float elapsed);
    void follow(Scene& scene);
    /// Marks whom the verdicts show to be lost, and forgets those who stay lost.
    void review();
    /// Searches what nobody has claimed, if there is room and the last failure is long enough ago.
    /// Newcomers are at the end of actors(), with a shape that is still variable. Returns their number.
    int discover(Scene& scene);
    /// Fixes a newcomer's shape.
    void settle_shape(Actor& actor) const;
    /// Turns time around, to follow everyone back the way they came.
    void reverse();

    [[nodiscard]] std::span<Actor> actors() { return actors_; }
    [[nodiscard]] Indices claimed() const;
    [[nodiscard]] const Rigging& rigging() const { return rigging_; }
    /// Those who are found, in metres.
    [[nodiscard]] Result result();

private:
    void introduce(const ActorPose& pose, const Body* body);
    [[nodiscard]] size_t least_points(float share) const;
    void claim(const Scene& scene);
    void claim_cluster(const Scene& scene, const Indices& cluster, std::span<const Armature> armatures);
    void follow_actor(Scene& scene, Actor& actor) const;
    void recover(const Scene& scene, const Cloud& subject, Actor& actor) const;
    [[nodiscard]] std::vector<Indices> candidates(const Scene& scene, bool moved_only) const;
    [[nodiscard]] bool is_believable(const Actor& newcomer, const Vec3& up, bool moving) const;
    bool try_candidate(Scene& scene, const Indices& candidate, bool moving);
    [[nodiscard]] Priors search_priors() const;
    [[nodiscard]] int found_count() const;

    Rigging rigging_;
    const Executor& executor_;
    std::shared_ptr<const Puppet> puppet_;
    int most_actors_;
    float least_confidence_;
    float unit_;
    std::vector<Actor> actors_;
    float elapsed_ = 0;
    float until_search_ = 0;
    float search_pause_ = 0;
};

} // namespace dm::fit
