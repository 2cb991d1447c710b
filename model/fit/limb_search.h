// ICP only slides a limb to the nearest points. These functions try its whole range.
#pragma once

#include "model/fit/icp.h"

namespace dm::fit {

/// A stance with its verdict.
struct Fit {
    Stance stance;
    Verdict verdict;
};

/// `elsewhere` passes over the present place, and looks only at points that stand well out from loose clothes.
enum class Place { anywhere, elsewhere };

/// Puts a limb where it explains most of what the bones that are not `absent` leave unexplained.
/// Returns false, and leaves it, if that is about where it is.
bool place_limb(Icp& icp, Stance& stance, const Limb& limb, BoneSet absent, Place place = Place::anywhere);

/// Places all limbs anew, around the trunk alone.
void place_limbs(Icp& icp, Stance& stance);

/// Tries other places for each limb, and keeps those that lower the cost by `margin`.
void retry_limbs(Icp& icp, Fit& fit, Place place, float margin);

/// The same for both arms and both legs at once, which undoes one having taken the other's place.
void retry_limb_pairs(Icp& icp, Fit& fit, float margin);

} // namespace dm::fit
