#pragma once

#include "model/fit/equations.h"

namespace dm::fit {

/// Places from which a search can reach the subject's stance, whichever way it stands, lies or faces.
/// `up` is a guess, and may be wrong.
std::vector<Stance> starting_stances(const Puppet& puppet, const Cloud& subject, const Vec3& up, const Priors& priors);

} // namespace dm::fit
