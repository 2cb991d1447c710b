#pragma once

#include "model/fit/equations.h"
#include "model/fit/scene.h"

namespace dm::fit {

/// Geman and McClure's loss, from 0 to 1: what lies far beyond `tolerance` no longer pulls.
inline float loss(float distance, float tolerance)
{
    return square(distance) / (square(distance) + square(tolerance));
}

inline float loss_weight(float distance, float tolerance)
{
    return square(tolerance / (square(distance) + square(tolerance)));
}

/// The loss of a measured point. Its wide part tells a limb that is left out from a loose coat.
inline constexpr float wide_tolerance = 0.13F;
inline constexpr float wide_share = 0.9F;

inline float point_loss(float distance, float tolerance)
{
    return 0.8F * loss(distance, tolerance) + wide_share * loss(distance, wide_tolerance);
}

inline float point_loss_weight(float distance, float tolerance)
{
    return 0.8F * loss_weight(distance, tolerance) + wide_share * loss_weight(distance, wide_tolerance);
}

/// How well a stance explains a subject.
struct Verdict {
    float cost = infinity;
    float error = 0;       ///< the median distance from a point to the skin, in metres
    float covered = 0;     ///< the share of the points that are near the skin
    float trespassing = 0; ///< the share of the skin that is in space seen to be empty
    float seen = 0;        ///< the share of the skin that has points near it
    float head_seen = 0;
    std::array<float, max_bones> trespass_cost{};
};

/// The worst that any view, floor or wall has against a point being inside a body.
Trespass worst_trespass(const Scene& scene, const Vec3& point);

/// Keeps limbs out of the trunk and of each other. Returns the cost; `equations` may be null.
float repel_limbs(const Puppet& puppet, const Armature& armature, Equations* equations);

/// Articulated ICP: draws a puppet's skin to a subject's points and out of the space that the cameras see to be empty.
class Icp {
public:
    /// Each prefix of the subject must be an even sample of it; at most `point_limit` points are used.
    Icp(const Puppet& puppet, const Skin& skin, const Scene& scene, std::span<const CloudPoint> subject,
        size_t point_limit);

    Priors priors;

    /// The tolerance, in metres, narrows from `widest` to `narrowest` over the iterations. `absent` bones take no part.
    void refine(Stance& stance, int iterations, float widest, float narrowest, BoneSet absent = 0);
    [[nodiscard]] Verdict judge(const Stance& stance);

    [[nodiscard]] const Puppet& puppet() const { return figure_.puppet(); }
    [[nodiscard]] const Scene& scene() const { return scene_; }
    [[nodiscard]] std::span<const CloudPoint> points() const { return points_; }
    [[nodiscard]] Figure& figure() { return figure_; }
    /// The tolerance by which stances are judged.
    [[nodiscard]] float tolerance() const { return tolerance_; }

private:
    void judge_points(Verdict& verdict) const;
    void judge_skin(Verdict& verdict) const;

    Figure figure_;
    const Scene& scene_;
    std::span<const CloudPoint> points_;
    float noise_ = 0;
    float tolerance_;
};

} // namespace dm::fit
