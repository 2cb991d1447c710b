#include "model/fit/tracker.h"

#include "model/fit/search.h"

namespace dm::fit {
namespace {

constexpr float seconds_to_forget = 1;

/// One view shows little difference between front and back, so the other way round gets a try now and then.
void test_facing(Icp& icp, Actor& actor, float elapsed)
{
    actor.until_turn_test -= elapsed;
    if (actor.until_turn_test > 0)
        return;
    const Fit turned = turn_around(icp, actor.fit.stance);
    const float advantage = actor.fit.verdict.cost - turned.verdict.cost;
    actor.turn_evidence = std::max(0.0F, actor.turn_evidence + advantage - 0.002F);
    actor.until_turn_test =
        advantage > 0 ? 0 : std::min(0.5F, 0.02F * static_cast<float>(actor.frames)) - 2 * advantage;
    if (actor.turn_evidence > 0.03F) {
        actor.fit = turned;
        actor.before = actor.expected = turned.stance;
        actor.turn_evidence = 0;
    }
}

} // namespace

Tracker::Tracker(const Settings& settings, const Executor& executor, float unit)
    : rigging_(settings.mesh), executor_(executor), puppet_(std::make_shared<Puppet>(rigging_.make_puppet())),
      most_actors_(std::max(settings.actors, static_cast<int>(settings.first_pose.actors.size()))),
      least_confidence_(settings.least_confidence), unit_(unit)
{
    for (const ActorPose& pose : settings.first_pose.actors)
        introduce(pose, settings.first_model.find(pose.id));
}

size_t Tracker::least_points(float share) const
{
    return std::max<size_t>(20, static_cast<size_t>(share * puppet_->area * square(unit_ / cloud_spacing)));
}

Priors Tracker::search_priors() const
{
    // The built-in body is a little taller than most people; a user's model is likely to be the right size.
    if (rigging_.is_built_in())
        return {.usual_scale = 0.97F};
    return {.usual_scale = unit_, .scale_weight = puppet_->is_human() ? 0.6F : infinity};
}

int Tracker::found_count() const
{
    return static_cast<int>(std::ranges::count_if(actors_, &Actor::is_found));
}

Indices Tracker::claimed() const
{
    Indices all;
    for (const Actor& actor : actors_)
        all.insert(all.end(), actor.points.begin(), actor.points.end());
    return all;
}

void Tracker::introduce(const ActorPose& pose, const Body* body)
{
    Actor& actor = actors_.emplace_back();
    actor.body = rigging_.body_of(Proportions::Zero(), pose.id);
    if (body && rigging_.is_built_in())
        actor.body.shape = body->shape;
    actor.mesh = actor.body.build();
    actor.puppet = std::make_shared<Puppet>(rigging_.make_puppet(actor.body));
    actor.pose.id = pose.id;
    Stance stance = rigging_.read_pose(pose);
    stance.position *= unit_;
    stance.scale *= unit_;
    actor.before = actor.expected = actor.fit.stance = stance;
    actor.usual_cost = 1;
}

Result Tracker::result()
{
    std::ranges::sort(actors_, {}, [](const Actor& actor) { return actor.pose.id; });
    Result result;
    for (Actor& actor : actors_) {
        if (!actor.is_found())
            continue;
        Stance stance = actor.fit.stance;
        stance.position /= unit_;
        stance.scale /= unit_;
        rigging_.write_pose(stance, actor.pose);
        result.pose.actors.push_back(actor.pose);
        result.model.bodies.push_back(actor.body);
        result.qualities.push_back({actor.fit.verdict.error / unit_, std::min(1.0F, actor.confidence())});
    }
    return result;
}

void Tracker::predict(float elapsed)
{
    elapsed_ = elapsed;
    for (Actor& actor : actors_) {
        const float momentum = actor.is_found() && elapsed < 0.15F ? 0.6F : 0;
        actor.expected = extrapolate(*actor.puppet, actor.before, actor.fit.stance, momentum);
        actor.before = std::exchange(actor.fit.stance, actor.expected);
    }
}

void Tracker::reverse()
{
    for (Actor& actor : actors_)
        actor.before = actor.fit.stance;
}

void Tracker::claim(const Scene& scene)
{
    std::vector<Armature> armatures;
    for (Actor& actor : actors_) {
        actor.points.clear();
        armatures.emplace_back(*actor.puppet, actor.fit.stance);
    }
    Indices eligible;
    for (int index = 0; index < std::ssize(scene.cloud); ++index) {
        const CloudPoint& point = scene.cloud[index];
        if (point.moved || std::ranges::any_of(armatures, [&](const Armature& armature) {
                return distance_to(armature.capsules, point.position) < 0.04F;
            }))
            eligible.push_back(index);
    }
    if (!actors_.empty())
        for (const Indices& cluster : find_clusters(scene.cloud, eligible, cluster_gap))
            claim_cluster(scene, cluster, armatures);
}

void Tracker::claim_cluster(const Scene& scene, const Indices& cluster, std::span<const Armature> armatures)
{
    if (cluster.size() < 8)
        return;
    const float travel = std::min(1.5F * elapsed_, 0.5F);
    const size_t stride = cluster.size() / 50 + 1;
    Indices claimants;
    for (int actor = 0; actor < std::ssize(actors_); ++actor) {
        size_t near = 0;
        for (size_t at = 0; at < cluster.size(); at += stride)
            near += distance_to(armatures[actor].capsules, scene.cloud[cluster[at]].position) < 0.1F + travel;
        if (5 * near * stride >= cluster.size() || near * stride > least_points(0.2F))
            claimants.push_back(actor);
    }
    for (const int index : cluster) {
        float least = 0.45F + travel;
        Actor* owner = nullptr;
        for (const int actor : claimants)
            if (const float distance = distance_to(armatures[actor].capsules, scene.cloud[index].position);
                distance < least) {
                least = distance;
                owner = &actors_[actor];
            }
        if (owner)
            owner->points.push_back(index);
    }
}

void Tracker::follow(Scene& scene)
{
    claim(scene);
    for (Actor& actor : actors_)
        if (actor.points.size() < least_points(0.04F))
            actor.fit = {actor.before, {}};
        else
            follow_actor(scene, actor);
}

void Tracker::follow_actor(Scene& scene, Actor& actor) const
{
    scene.outline(actor.points);
    const Cloud subject = shuffled_subset(scene.cloud, actor.points);
    const Puppet& puppet = *actor.puppet;
    Fit& fit = actor.fit;

    Icp coarse(puppet, puppet.coarse, scene, subject, 4 * coarse_points / 3);
    coarse.priors = actor.tracking_priors();
    coarse.refine(fit.stance, elapsed_ < 0.15F ? 4 : 10, std::min(0.07F + 0.5F * elapsed_, 0.3F), 0.05F);
    fit.verdict = coarse.judge(fit.stance);
    if (puppet.is_human()) {
        const bool doubtful = fit.verdict.covered < 0.97F || fit.verdict.trespassing > 0.01F;
        if (doubtful || actor.frames % 4 == 0)
            retry_limbs(coarse, fit, actor.frames % 2 == 0 ? Place::anywhere : Place::elsewhere, 0.004F);
        if (fit.verdict.cost > actor.usual_cost + 0.06F || actor.frames % 8 == 1)
            retry_limb_pairs(coarse, fit, 0.004F);
        test_facing(coarse, actor, elapsed_);
    }

    Icp fine(puppet, puppet.fine, scene, subject, 2 * fine_points / 3);
    fine.priors = actor.tracking_priors();
    fine.refine(fit.stance, 2, 0.035F, 0.03F);
    fit.verdict = fine.judge(fit.stance);
    recover(scene, subject, actor);
    actor.usual_cost += (fit.verdict.cost < actor.usual_cost ? 0.3F : 0.05F) * (fit.verdict.cost - actor.usual_cost);
}

void Tracker::recover(const Scene& scene, const Cloud& subject, Actor& actor) const
{
    actor.until_recovery -= elapsed_;
    const bool suspect = actor.fit.verdict.cost > actor.usual_cost + 0.1F || actor.confidence() < least_confidence_;
    // A first fit is often made on little: someone half in view, or colours not yet learned. It gets second opinions.
    const bool silhouettes = subject.front().is_line();
    const bool unproven = silhouettes ? actor.frames < 50 && actor.frames % 12 == 4
                                      : actor.frames < 100 && actor.frames % 15 == 9 && actor.confidence() < 0.8F;
    if (!unproven && (!suspect || actor.until_recovery > 0))
        return;
    const Priors priors =
        unproven ? search_priors() : Priors{.usual_scale = actor.fit.stance.scale, .scale_weight = infinity};
    const bool reshape = unproven && !silhouettes;
    Fit found = search_stance(reshape ? *puppet_ : *actor.puppet, scene, subject, priors, executor_);
    const bool better = found.verdict.cost < actor.fit.verdict.cost - (unproven && silhouettes ? 0 : 0.02F);
    actor.until_recovery = better ? 0.1F : 0.5F;
    if (!better)
        return;
    if (reshape)
        fit_proportions(*puppet_, scene, subject, priors, found.stance);
    actor.fit = found;
    actor.before = actor.expected = found.stance;
    if (reshape)
        settle_shape(actor);
}

void Tracker::review()
{
    for (Actor& actor : actors_) {
        ++actor.frames;
        // Someone already known is given more benefit of the doubt than a newcomer.
        const bool found = actor.confidence() >= 0.6F * least_confidence_;
        actor.lost_for = found ? 0 : actor.lost_for + std::max(elapsed_, 1e-3F);
        if (!found)
            actor.points.clear();
    }
    std::erase_if(actors_, [](const Actor& actor) { return actor.lost_for > seconds_to_forget; });
}

void Tracker::settle_shape(Actor& actor) const
{
    actor.body = rigging_.body_of(actor.fit.stance.proportions, actor.pose.id);
    actor.mesh = actor.body.build();
    if (rigging_.is_built_in())
        actor.puppet = std::make_shared<Puppet>(rigging_.make_puppet(actor.body));
    for (Stance* stance : {&actor.fit.stance, &actor.before, &actor.expected})
        stance->proportions.setZero();
}

} // namespace dm::fit
