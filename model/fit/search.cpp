#include "model/fit/search.h"

#include "model/fit/starts.h"

namespace dm::fit {
namespace {

constexpr float leaning_cost = 0.012F; // for lying down; twice that for a handstand
constexpr float hopeless_cost = 0.7F;
constexpr float coarse_shape_weight = 0.0007F;
constexpr float fine_shape_weight = 0.0003F;

class Race {
public:
    Race(const Puppet& puppet, const Scene& scene, const Cloud& subject, const Priors& priors, const Executor& executor)
        : puppet_(puppet), scene_(scene), subject_(subject), priors_(priors), executor_(executor), up_(scene.up())
    {
        for (const Stance& start : starting_stances(puppet, subject, up_, priors))
            fits_.push_back({start, {}});
    }

    /// Improves every runner, and keeps the best `survivors` that differ.
    void round(size_t points, size_t survivors, const std::function<void(Icp&, Fit&)>& improve)
    {
        executor_.run(static_cast<int>(fits_.size()), [&](int index) {
            Icp icp(puppet_, points > 2 * coarse_points ? puppet_.fine : puppet_.coarse, scene_, subject_, points);
            icp.priors = priors_;
            improve(icp, fits_[index]);
        });
        std::ranges::stable_sort(fits_, {}, [&](const Fit& fit) { return handicapped(fit); });
        std::vector<Fit> kept;
        for (const Fit& fit : fits_)
            if (kept.size() < survivors &&
                std::ranges::none_of(kept, [&](const Fit& other) { return same(fit, other); }))
                kept.push_back(fit);
        fits_ = std::move(kept);
    }

    [[nodiscard]] const Fit& leader() const { return fits_.front(); }
    void enter(const Fit& fit) { fits_.push_back(fit); }

private:
    [[nodiscard]] float handicapped(const Fit& fit) const
    {
        return fit.verdict.cost +
               (puppet_.is_human() ? leaning_cost : 1e-4F) * (1 - up_.dot(fit.stance.orientation.col(1)));
    }

    [[nodiscard]] bool same(const Fit& a, const Fit& b) const
    {
        const Armature first(puppet_, a.stance);
        const Armature second(puppet_, b.stance);
        for (size_t bone = 0; bone < puppet_.bones.size(); ++bone)
            if ((first.joints[bone] - second.joints[bone]).norm() > 0.12F)
                return false;
        return (a.stance.orientation - b.stance.orientation).norm() < 0.7F;
    }

    const Puppet& puppet_;
    const Scene& scene_;
    const Cloud& subject_;
    const Priors& priors_;
    const Executor& executor_;
    Vec3 up_;
    std::vector<Fit> fits_;
};

void settle(Icp& icp, Fit& fit, int iterations, float widest)
{
    icp.refine(fit.stance, iterations, widest, 0.04F);
    fit.verdict = icp.judge(fit.stance);
}

void first_look(Icp& icp, Fit& fit)
{
    // Until the limbs are about right they would drag the trunk and the size with them.
    const Priors priors = icp.priors;
    icp.priors.scale_weight = infinity;
    icp.priors.damping = 0.05F;
    icp.refine(fit.stance, 3, 0.1F, 0.06F, icp.puppet().limb_bones());
    place_limbs(icp, fit.stance);
    icp.priors = priors;
    settle(icp, fit, 7, 0.1F);
}

void free_shape(Icp& icp, float weight)
{
    if (icp.puppet().shape_terms > 0 && !icp.points().front().is_line())
        icp.priors.shape_weight = weight;
}

} // namespace

Fit turn_around(Icp& icp, const Stance& stance)
{
    const Puppet& puppet = icp.puppet();
    const Armature armature(puppet, stance);
    const Vec3 shoulders = (armature.joints[puppet.limbs[2].upper] + armature.joints[puppet.limbs[3].upper]) / 2;
    const Vec3 spine = (shoulders - stance.position).normalized();
    Fit fit{relaxed_stance(puppet), {}};
    fit.stance.position = stance.position;
    fit.stance.orientation =
        rotation_of(pi * spine) * rotation_between(stance.orientation.col(1), spine) * stance.orientation;
    fit.stance.scale = stance.scale;
    fit.stance.proportions = stance.proportions;
    place_limbs(icp, fit.stance);
    settle(icp, fit, 7, 0.08F);
    retry_limbs(icp, fit, Place::anywhere, 0);
    return fit;
}

Fit search_stance(const Puppet& puppet, const Scene& scene, const Cloud& subject, const Priors& priors,
                  const Executor& executor)
{
    Race race(puppet, scene, subject, priors, executor);
    race.round(coarse_points * 2 / 3, 8, first_look);
    if (race.leader().verdict.cost > hopeless_cost + 0.15F)
        return {};
    race.round(coarse_points, 4, [](Icp& icp, Fit& fit) {
        free_shape(icp, coarse_shape_weight);
        settle(icp, fit, 4, 0.06F);
        retry_limbs(icp, fit, Place::anywhere, 0);
        retry_limbs(icp, fit, Place::elsewhere, 0);
    });
    if (race.leader().verdict.cost > hopeless_cost)
        return {};
    if (puppet.is_human()) {
        Icp icp(puppet, puppet.coarse, scene, subject, coarse_points);
        icp.priors = priors;
        race.enter(turn_around(icp, race.leader().stance));
    }
    race.round(2 * coarse_points, 3, [](Icp& icp, Fit& fit) {
        free_shape(icp, coarse_shape_weight);
        settle(icp, fit, 4, 0.06F);
        retry_limb_pairs(icp, fit, 0);
        retry_limbs(icp, fit, Place::anywhere, 0);
    });
    race.round(2 * coarse_points, 3, [](Icp& icp, Fit& fit) {
        free_shape(icp, coarse_shape_weight);
        retry_limbs(icp, fit, Place::elsewhere, 0);
    });
    race.round(fine_points, 1, [](Icp& icp, Fit& fit) {
        free_shape(icp, coarse_shape_weight);
        settle(icp, fit, 6, 0.04F);
    });
    return race.leader();
}

Cloud with_outline(const Scene& scene, const Cloud& subject)
{
    const Cloud lines = scene.outline_lines();
    Cloud mixed;
    Dice dice;
    for (const CloudPoint& point : subject) {
        mixed.push_back(point);
        if (!lines.empty() && dice.unit() < 0.5F)
            mixed.push_back(lines[dice.below(lines.size())]);
    }
    return mixed;
}

void fit_proportions(const Puppet& puppet, const Scene& scene, const Cloud& subject, Priors priors, Stance& stance)
{
    const Cloud points = with_outline(scene, subject);
    Icp icp(puppet, puppet.fine, scene, points, 3 * fine_points);
    priors.damping /= 2;
    icp.priors = priors;
    free_shape(icp, fine_shape_weight);
    icp.refine(stance, 14, 0.05F, 0.03F);
}

} // namespace dm::fit
