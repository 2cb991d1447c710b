// The part of Tracker that finds newcomers.
#include "model/fit/search.h"
#include "model/fit/tracker.h"

namespace dm::fit {
namespace {

constexpr float longest_search_pause = 1;
constexpr int most_candidates = 12;

/// Halves a cluster across its widest level direction, for people who touch.
std::array<Indices, 2> split_level(const Cloud& cloud, const Indices& cluster, const Vec3& up)
{
    Cloud plan = shuffled_subset(cloud, cluster);
    for (CloudPoint& point : plan)
        point.position -= up.dot(point.position) * up;
    const Spread spread = spread_of(plan);
    std::array<Indices, 2> halves;
    for (const int index : cluster)
        halves[spread.axes.col(2).dot(cloud[index].position - spread.center) > 0].push_back(index);
    return halves;
}

/// A cluster without the stray points by which separate things hang together.
Indices solid_part(const Cloud& cloud, const Indices& cluster)
{
    CellIndex cells(cluster_gap);
    Indices counts(cluster.size());
    for (const int index : cluster)
        ++counts[cells.insert(cells.key(cloud[index].position))];
    Indices solid;
    std::ranges::copy_if(cluster, std::back_inserter(solid),
                         [&](int index) { return counts[cells.find(cells.key(cloud[index].position))] >= 3; });
    return solid;
}

} // namespace

std::vector<Indices> Tracker::candidates(const Scene& scene, bool moved_only) const
{
    std::vector<bool> taken(scene.cloud.size());
    for (const int index : claimed())
        taken[index] = true;
    Indices free;
    for (int index = 0; index < std::ssize(scene.cloud); ++index)
        if (!taken[index] && (scene.cloud[index].moved || !moved_only))
            free.push_back(index);

    std::vector<Indices> found;
    for (Indices& cluster : find_clusters(scene.cloud, free, cluster_gap)) {
        if (cluster.size() < least_points(scene.cloud[cluster[0]].is_line() ? 0.6F : 0.14F) ||
            cluster.size() > least_points(8))
            continue;
        const auto moved = std::ranges::count_if(cluster, [&](int index) { return scene.cloud[index].moved; });
        if (moved * 3 < std::ssize(cluster))
            continue;
        const bool may_be_two = most_actors_ > 1 && cluster.size() > least_points(0.5F);
        found.push_back(cluster);
        for (Indices& part : find_clusters(scene.cloud, solid_part(scene.cloud, cluster), cluster_gap))
            if (part.size() > least_points(0.2F) && 3 * part.size() < 2 * cluster.size())
                found.push_back(std::move(part));
        if (may_be_two)
            for (Indices& half : split_level(scene.cloud, cluster, scene.up()))
                found.push_back(std::move(half));
    }
    return found;
}

int Tracker::discover(Scene& scene)
{
    until_search_ -= elapsed_;
    const int known = found_count();
    if (known >= most_actors_ || until_search_ > 0)
        return 0;
    const auto search = [&](const std::vector<Indices>& offered, bool moving) {
        int tries = 0;
        for (const Indices& candidate : offered)
            if (found_count() < most_actors_ && tries < most_candidates)
                tries += try_candidate(scene, candidate, moving) ? 0 : 1;
    };
    const std::vector<Indices> moving = candidates(scene, true);
    if (moving.empty())
        return 0;
    search(moving, scene.knows_background());
    // Of someone who has been there all along, only parts may have moved.
    if (found_count() == known && scene.include_background()) {
        claim(scene);
        search(candidates(scene, false), false);
    }
    search_pause_ = found_count() > known ? 0 : std::min(1.5F * search_pause_ + 0.04F, longest_search_pause);
    until_search_ = search_pause_;
    return found_count() - known;
}

bool Tracker::is_believable(const Actor& newcomer, const Vec3& up, bool moving) const
{
    const auto& [stance, verdict] = newcomer.fit;
    // From one side furniture can look like a crouching person, so there what has not moved must fit better.
    const bool surrounded = verdict.seen > 0.38F;
    const float needed = moving || surrounded ? least_confidence_ : (1 + 2 * least_confidence_) / 3;
    if (newcomer.confidence() < needed || verdict.seen < 0.12F)
        return false;
    if (!puppet_->is_human())
        return true;

    const float height = stance.scale * (puppet_->top - puppet_->bottom) / unit_;
    const bool human_size = !rigging_.is_built_in() || (height > 0.85F && height < 2.15F);
    // A body fits inside a box or a pillar, but its head then touches little of it.
    const float least_head = moving ? 0.45F : surrounded ? 0.7F : 0.55F;
    const bool has_head = puppet_->head == 0 || verdict.head_seen > least_head * verdict.seen;
    // A body can be twisted to match nearly any scrap of surface: the odder the posture, the more of it must show.
    const float lean = 1 - up.dot(stance.orientation.col(1));
    const float contortion = prior_cost(*puppet_, stance, {.scale_weight = infinity}) + 0.01F * lean;
    const float allowance = (moving ? 0.15F : 0.1F) * verdict.seen + 0.3F * std::max(0.0F, verdict.seen - 0.33F) +
                            0.15F * std::max(0.0F, 0.2F - verdict.cost);
    return human_size && has_head && contortion < allowance && verdict.seen > 0.14F + 0.12F * std::min(lean, 1.0F);
}

bool Tracker::try_candidate(Scene& scene, const Indices& candidate, bool moving)
{
    const Indices taken = claimed();
    if (!candidate.empty() && std::ranges::find(taken, candidate.front()) != taken.end())
        return true;
    scene.outline(candidate);
    if (scene.isolation() < (moving ? 0.15F : 0.55F))
        return false;
    const Cloud subject = shuffled_subset(scene.cloud, candidate);
    Actor actor;
    actor.fit = search_stance(*puppet_, scene, subject, search_priors(), executor_);
    const Verdict& verdict = actor.fit.verdict;
    if (!is_believable(actor, scene.up(), moving))
        return false;

    fit_proportions(*puppet_, scene, subject, search_priors(), actor.fit.stance);
    if (std::ssize(actors_) >= most_actors_)
        actors_.erase(std::ranges::max_element(actors_, {}, &Actor::lost_for));
    while (std::ranges::count(actors_, actor.pose.id, [](const Actor& other) { return other.pose.id; }) > 0)
        ++actor.pose.id;
    actor.body = rigging_.body_of(actor.fit.stance.proportions, actor.pose.id);
    actor.mesh = actor.body.build();
    actor.puppet = puppet_;
    actor.before = actor.expected = actor.fit.stance;
    actor.usual_cost = verdict.cost;
    actor.points = candidate;
    actors_.push_back(std::move(actor));
    return true;
}

} // namespace dm::fit
