#include "model/fit/icp.h"

namespace dm::fit {
namespace {

constexpr float trespass_weight = 1;
constexpr float collision_weight = 0.01F;
constexpr float collision_tolerance = 0.04F;

/// Looking a sample up in every view costs more than matching a point, so a fine skin is thinned for it.
int trespass_stride(const Figure& figure)
{
    return figure.size() / 1000 + 1;
}

float repel_point(int bone, const Vec3& point, float radius, const Capsule& obstacle, Equations* equations)
{
    const Vec3 away = point - obstacle.nearest_on_axis(point);
    // Capsules are rough and flesh gives, so only a deep overlap counts.
    const float depth = 0.8F * obstacle.radius + 0.5F * radius - away.norm();
    if (depth <= 0)
        return 0;
    if (equations)
        equations->pull_bone(bone, point, away.normalized(), depth, collision_weight / square(collision_tolerance));
    return collision_weight * loss(depth, collision_tolerance);
}

} // namespace

Trespass worst_trespass(const Scene& scene, const Vec3& point)
{
    Trespass worst;
    for (const Sight& sight : scene.sights)
        if (const Trespass one = sight.trespass(point); one.distance * one.certainty > worst.distance * worst.certainty)
            worst = one;
    for (const Wall& wall : scene.walls)
        if (const float depth = -wall.height(point) - 0.02F; depth > worst.distance * worst.certainty)
            worst = {depth, wall.normal, 1};
    return worst;
}

float repel_limbs(const Puppet& puppet, const Armature& armature, Equations* equations)
{
    float cost = 0;
    for (const Limb& limb : puppet.limbs) {
        const Capsule& part = armature.capsules[limb.lower];
        for (size_t other = 0; other < puppet.bones.size(); ++other)
            if (!(limb.bones >> other & 1) && puppet.bones[other].share > 0.02F)
                for (const Vec3& point : {part.from, ((part.from + part.to) / 2).eval(), part.to})
                    cost += repel_point(limb.lower, point, part.radius, armature.capsules[other], equations);
    }
    return cost;
}

Icp::Icp(const Puppet& puppet, const Skin& skin, const Scene& scene, std::span<const CloudPoint> subject,
         size_t point_limit)
    : figure_(puppet, skin), scene_(scene), points_(subject.first(std::min(subject.size(), point_limit)))
{
    for (const CloudPoint& point : points_)
        noise_ += point.noise / static_cast<float>(points_.size());
    tolerance_ = std::hypot(0.04F, noise_);
}

void Icp::refine(Stance& stance, int iterations, float widest, float narrowest, BoneSet absent)
{
    for (int iteration = 0; iteration < iterations; ++iteration) {
        const float progress = static_cast<float>(iteration) / static_cast<float>(std::max(1, iterations - 1));
        const float tolerance = std::hypot(widest * std::pow(narrowest / widest, progress), noise_);
        // Keeps the balance between the data and the priors the same at every tolerance.
        const float gain = square(tolerance / tolerance_);
        figure_.pose(stance, absent);
        Equations equations(figure_, stance, priors);

        const float per_point = gain / static_cast<float>(points_.size());
        for (const CloudPoint& point : points_)
            if (const Match match = figure_.match(point); match.distance > 0)
                equations.pull_skin(match.sample, match.direction, match.distance,
                                    per_point * (1 - match.disagreement) *
                                        point_loss_weight(match.distance, tolerance));

        const int stride = trespass_stride(figure_);
        const float per_sample =
            gain * trespass_weight * static_cast<float>(stride) / static_cast<float>(figure_.size());
        for (int sample = iteration % stride; sample < figure_.size(); sample += stride) {
            if (absent >> figure_.bone(sample) & 1)
                continue;
            if (const Trespass trespass = worst_trespass(scene_, figure_.position(sample)); trespass.distance > 0)
                equations.pull_skin(sample, trespass.way_out, trespass.distance,
                                    per_sample * trespass.certainty * loss_weight(trespass.distance, tolerance));
        }
        if (absent == 0)
            repel_limbs(puppet(), figure_.armature(), &equations);
        stance = equations.solve();
    }
}

Verdict Icp::judge(const Stance& stance)
{
    figure_.pose(stance);
    Verdict verdict;
    verdict.cost = prior_cost(puppet(), stance, priors) + repel_limbs(puppet(), figure_.armature(), nullptr);
    judge_points(verdict);
    judge_skin(verdict);
    return verdict;
}

void Icp::judge_points(Verdict& verdict) const
{
    const float per_point = 1 / static_cast<float>(points_.size());
    std::vector<float> distances;
    distances.reserve(points_.size());
    std::vector<bool> seen(figure_.size());
    for (const CloudPoint& point : points_) {
        const Match match = figure_.match(point);
        verdict.cost += per_point * point_loss(match.distance + tolerance_ * match.disagreement, tolerance_);
        distances.push_back(match.distance);
        if (match.distance < tolerance_ && match.disagreement < 0.3F) {
            verdict.covered += per_point;
            seen[match.sample] = true;
        }
    }
    float head_samples = 1e-9F;
    for (int sample = 0; sample < figure_.size(); ++sample) {
        const auto on_head = static_cast<float>(puppet().head >> figure_.bone(sample) & 1);
        head_samples += on_head;
        verdict.head_seen += seen[sample] ? on_head : 0;
        verdict.seen += seen[sample] ? 1 / static_cast<float>(figure_.size()) : 0;
    }
    verdict.head_seen /= head_samples;
    verdict.error = median_of(distances);
}

void Icp::judge_skin(Verdict& verdict) const
{
    const int stride = trespass_stride(figure_);
    const float per_sample = static_cast<float>(stride) / static_cast<float>(figure_.size());
    for (int sample = 0; sample < figure_.size(); sample += stride) {
        const Trespass trespass = worst_trespass(scene_, figure_.position(sample));
        const float cost = per_sample * trespass_weight * trespass.certainty * loss(trespass.distance, tolerance_);
        verdict.cost += cost;
        verdict.trespass_cost[figure_.bone(sample)] += cost;
        verdict.trespassing += trespass.distance > tolerance_ ? per_sample * trespass.certainty : 0;
    }
}

} // namespace dm::fit
