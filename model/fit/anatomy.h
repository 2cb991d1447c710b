#pragma once

#include "model/body/human.h"
#include "model/fit/puppet.h"

namespace dm::fit {

/// The range of a human joint, from a T-pose.
Freedom freedom_of(HumanJoint joint);
/// For a joint of which nothing is known.
Freedom unknown_freedom();

/// The standard deviation, among clothed people, of one of the built-in body's factors.
float shape_deviation(int term);

/// Fills in a limb's table of reaches.
void tabulate_reaches(const Puppet& puppet, Limb& limb);

} // namespace dm::fit
