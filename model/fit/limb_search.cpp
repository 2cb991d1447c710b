#include "model/fit/limb_search.h"

namespace dm::fit {
namespace {

constexpr int most_targets = 64;
constexpr float reach_tolerance = 0.085F; // the table of reaches is no finer
constexpr float same_place = 0.09F;

using TargetLanes = Eigen::Array<float, most_targets, 1>;

/// Unexplained points, moved to where a limb's axis would be, in the axes and units of Limb::Reach.
struct Targets {
    std::array<TargetLanes, 3> position{TargetLanes::Zero(), TargetLanes::Zero(), TargetLanes::Zero()};
    TargetLanes slack = TargetLanes::Zero();
    TargetLanes cost = TargetLanes::Zero();
    float weight = 0;

    [[nodiscard]] TargetLanes squared_distances(const Vec3& from, const Vec3& to) const
    {
        const Vec3 axis = to - from;
        const TargetLanes x = position[0] - from.x();
        const TargetLanes y = position[1] - from.y();
        const TargetLanes z = position[2] - from.z();
        const TargetLanes along =
            ((x * axis.x() + y * axis.y() + z * axis.z()) * (1 / axis.squaredNorm())).max(0).min(1);
        return (x - along * axis.x()).square() + (y - along * axis.y()).square() + (z - along * axis.z()).square();
    }

    /// By how much the cost falls with a limb there.
    [[nodiscard]] float gain(const Limb::Reach& reach) const
    {
        const TargetLanes squares =
            (squared_distances(Vec3::Zero(), reach.middle).min(squared_distances(reach.middle, reach.tip)) - slack)
                .max(0);
        return weight * (cost - (0.8F + wide_share) * squares / (squares + square(reach_tolerance))).max(0).sum();
    }
};

class LimbSearch {
public:
    LimbSearch(Icp& icp, const Stance& stance, const Limb& limb, BoneSet absent, float least_distance)
        : icp_(icp), puppet_(icp.puppet()), limb_(limb), absent_(absent | limb.bones), scale_(stance.scale)
    {
        icp.figure().pose(stance, absent_);
        origin_ = armature().joints[limb.upper];
        axes_ = armature().rotations[puppet_.bones[limb.upper].parent];
        const Targets targets = find_targets(least_distance);
        for (const Limb::Reach& reach : limb.reaches)
            ranking_.emplace_back(strain_weight * reach.strain - targets.gain(reach), &reach);
        std::ranges::sort(ranking_);
    }

    [[nodiscard]] const Limb::Reach* best(Place place) const
    {
        const Limb::Reach now = present();
        const Limb::Reach* best = nullptr;
        float least = infinity;
        for (const auto& [cost, reach] : ranking_) {
            if (cost >= least)
                break;
            if (place == Place::elsewhere && alike(*reach, now, 2 * same_place))
                continue;
            if (const float total = cost + obstruction(*reach, least - cost); total < least) {
                least = total;
                best = reach;
            }
        }
        return best;
    }

    [[nodiscard]] Limb::Reach present() const
    {
        Limb::Reach reach{Vec3::Zero(), Vec3::Zero(), to_local(armature().joints[limb_.lower]), Vec3::Zero()};
        reach.tip = reach.middle + axes_.transpose() * armature().rotations[limb_.lower] * limb_.far_part.to;
        return reach;
    }

    static bool alike(const Limb::Reach& a, const Limb::Reach& b, float distance)
    {
        return (a.middle - b.middle).norm() < distance && (a.tip - b.tip).norm() < 1.3F * distance;
    }

private:
    [[nodiscard]] const Armature& armature() const { return icp_.figure().armature(); }
    [[nodiscard]] Vec3 to_local(const Vec3& world) const { return axes_.transpose() * (world - origin_) / scale_; }

    [[nodiscard]] Targets find_targets(float least_distance) const
    {
        const float radius = limb_.far_part.radius;
        const float length = puppet_.bones[limb_.lower].offset.norm() + limb_.far_part.to.norm() + 0.1F;
        Targets targets;
        int count = 0;
        int examined = 0;
        for (const CloudPoint& point : icp_.points()) {
            if (count == most_targets)
                break;
            ++examined;
            const Vec3 local = to_local(point.position - scale_ * radius * point.normal);
            if (local.norm() > length)
                continue;
            const float distance = icp_.figure().match(point).distance;
            if (distance < least_distance * icp_.tolerance())
                continue;
            for (int axis = 0; axis < 3; ++axis)
                targets.position[axis][count] = local[axis];
            targets.slack[count] = square(point.is_line() ? radius + 0.25F * (point.far_end - point.near_end).norm()
                                                          : 0.02F + point.noise);
            targets.cost[count++] = point_loss(distance, icp_.tolerance());
        }
        targets.weight = 1 / static_cast<float>(std::max(1, examined));
        return targets;
    }

    /// The cost of passing through empty space or the body. It stops counting at `limit`.
    [[nodiscard]] float obstruction(const Limb::Reach& reach, float limit) const
    {
        const float upper = puppet_.bones[limb_.upper].share / 2;
        const float lower = puppet_.bones[limb_.lower].share / 2;
        const std::array<std::pair<Vec3, float>, 5> probes{{{reach.tip, lower},
                                                            {reach.middle, upper},
                                                            {(reach.middle + 2 * reach.tip) / 3, lower},
                                                            {(2 * reach.middle + reach.tip) / 3, lower},
                                                            {0.6F * reach.middle, upper}}};
        float cost = 0;
        for (size_t index = 0; index < probes.size() && cost < limit; ++index) {
            const Vec3 point = origin_ + scale_ * (axes_ * probes[index].first);
            const Trespass trespass = worst_trespass(icp_.scene(), point);
            cost += probes[index].second * trespass.certainty * loss(trespass.distance, icp_.tolerance());
            for (size_t bone = 0; index < 4 && bone < puppet_.bones.size(); ++bone)
                if (!(absent_ >> bone & 1) && armature().capsules[bone].distance(point) < -0.02F)
                    cost += 0.005F;
        }
        return cost;
    }

    Icp& icp_;
    const Puppet& puppet_;
    const Limb& limb_;
    BoneSet absent_;
    float scale_;
    Vec3 origin_;
    Mat3 axes_;
    std::vector<std::pair<float, const Limb::Reach*>> ranking_; // by the cost before obstruction
};

void keep_if_better(Icp& icp, Fit& fit, Stance trial, float margin)
{
    icp.refine(trial, margin > 0 ? 3 : 6, 0.07F, 0.04F);
    if (const Verdict verdict = icp.judge(trial); verdict.cost < fit.verdict.cost - margin)
        fit = {trial, verdict};
}

} // namespace

bool place_limb(Icp& icp, Stance& stance, const Limb& limb, BoneSet absent, Place place)
{
    const LimbSearch search(icp, stance, limb, absent, place == Place::anywhere ? 0.6F : 1.5F);
    const Limb::Reach* reach = search.best(place);
    if (!reach || LimbSearch::alike(*reach, search.present(), same_place))
        return false;
    for (size_t bone = 0; bone < icp.puppet().bones.size(); ++bone)
        if (limb.bones >> bone & 1)
            stance.angles[bone] = icp.puppet().bones[bone].freedom.relaxed;
    stance.angles[limb.upper] = reach->upper_angles;
    stance.angles[limb.lower] = reach->lower_angles;
    return true;
}

void place_limbs(Icp& icp, Stance& stance)
{
    BoneSet absent = icp.puppet().limb_bones();
    for (const Limb& limb : icp.puppet().limbs) {
        place_limb(icp, stance, limb, absent);
        absent &= ~limb.bones;
    }
}

void retry_limbs(Icp& icp, Fit& fit, Place place, float margin)
{
    for (const Limb& limb : icp.puppet().limbs)
        if (Stance trial = fit.stance; place_limb(icp, trial, limb, 0, place))
            keep_if_better(icp, fit, trial, margin);
}

void retry_limb_pairs(Icp& icp, Fit& fit, float margin)
{
    const std::vector<Limb>& limbs = icp.puppet().limbs;
    for (size_t first = 0; first < limbs.size(); ++first) {
        const Limb& partner = limbs[first ^ 1];
        Stance trial = fit.stance;
        if (!place_limb(icp, trial, limbs[first], partner.bones))
            continue;
        place_limb(icp, trial, partner, 0);
        keep_if_better(icp, fit, trial, margin);
    }
}

} // namespace dm::fit
