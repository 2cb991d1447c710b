#pragma once

#include "model/fit/limb_search.h"
#include "model/fit/rigging.h"

namespace dm::fit {

/// Someone who is being followed.
struct Actor {
    Body body;
    std::shared_ptr<const Puppet> puppet;
    std::shared_ptr<const Mesh> mesh;
    Fit fit;
    Stance before;   ///< one frame earlier
    Stance expected; ///< for this frame, from the motion so far
    ActorPose pose;
    Indices points; ///< of the scene's cloud

    int frames = 0;
    float usual_cost = 0;
    float lost_for = 0; ///< seconds
    float until_recovery = 0;
    float until_turn_test = 0;
    float turn_evidence = 0;

    /// From 0 to 1: how much of the subject the body explains, less how much of the body the cameras contradict.
    [[nodiscard]] float confidence() const
    {
        return fit.verdict.covered * std::max(0.0F, 1 - 2 * fit.verdict.trespassing);
    }
    [[nodiscard]] bool is_found() const { return lost_for == 0; }

    [[nodiscard]] Priors tracking_priors() const
    {
        // Each frame adds to what is known of the size.
        const float scale_weight = puppet->is_human() ? std::min(5 + 2 * static_cast<float>(frames), 60.0F) : infinity;
        return {&expected, 0.003F, expected.scale, scale_weight};
    }
};

} // namespace dm::fit
