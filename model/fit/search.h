#pragma once

#include "model/executor.h"
#include "model/fit/limb_search.h"

namespace dm::fit {

inline constexpr size_t coarse_points = 300;
inline constexpr size_t fine_points = 1500;

/// Finds a stance with no earlier one to start from: many starts race, and the worse half drops out after each round.
/// The subject is in the order of shuffled_subset(), and the scene has it outlined. It gives up early, with an
/// infinite cost, on what looks nothing like the puppet.
Fit search_stance(const Puppet& puppet, const Scene& scene, const Cloud& subject, const Priors& priors,
                  const Executor& executor);

/// The best stance that has the trunk where it is in `stance`, but facing the other way.
Fit turn_around(Icp& icp, const Stance& stance);

/// The subject with its outline mixed in, which draws the skin out to the edges of the silhouettes.
Cloud with_outline(const Scene& scene, const Cloud& subject);

/// Fits the proportions together with the stance.
void fit_proportions(const Puppet& puppet, const Scene& scene, const Cloud& subject, Priors priors, Stance& stance);

} // namespace dm::fit
