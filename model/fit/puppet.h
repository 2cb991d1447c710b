#pragma once

#include "model/fit/geometry.h"

#include <array>

namespace dm::fit {

inline constexpr int max_bones = 24;
inline constexpr int max_shape_terms = 20;

using BoneSet = uint32_t;
/// Departures from the nominal proportions, in standard deviations.
using Proportions = Eigen::Matrix<float, max_shape_terms, 1>;
using ShapeSlope = Eigen::Matrix<float, 3, max_shape_terms, Eigen::RowMajor>;

/// How a joint turns: bounds on a rotation vector in the puppet's axes.
struct Freedom {
    Vec3 lower = Vec3::Zero();
    Vec3 upper = Vec3::Zero();
    Vec3 relaxed = Vec3::Zero();
    Vec3 deviation = Vec3::Ones(); ///< from `relaxed`, in ordinary movement
};

struct Bone {
    int parent = -1;
    Vec3 offset = Vec3::Zero(); ///< from the parent's joint
    ShapeSlope offset_slope = ShapeSlope::Zero();
    Freedom freedom;
    Capsule capsule; ///< roughly its skin, relative to its joint
    float share = 0; ///< of the whole skin
};

/// A point of the skin, carried by its two strongest bones.
struct Sample {
    std::array<int, 2> bones{};
    float second_weight = 0;
    std::array<Vec3, 2> local; ///< relative to each bone's joint
    std::array<Vec3, 2> normal;
};

inline constexpr int patch_size = 16;

/// An even selection of samples, in patches of neighbours, so that a search can pass over most of them at once.
struct Skin {
    std::vector<Sample> samples;
    std::vector<std::array<ShapeSlope, 2>> slopes; ///< of Sample::local; empty if the shape is fixed
    float spacing = 0;
};

/// An arm or a leg.
struct Limb {
    int upper = 0;
    int lower = 0;
    BoneSet bones = 0;
    Capsule far_part; ///< the lower bone with its hand or foot, relative to its joint

    /// One of the many poses that cover the limb's range; positions are relative to the upper joint.
    struct Reach {
        Vec3 upper_angles, lower_angles, middle, tip;
        float strain = 0;
    };
    std::vector<Reach> reaches;
};

/// A model as the fitter sees it. A human's axes are x left, y up, z forward, and its zero pose is a T.
struct Puppet {
    std::vector<Bone> bones; ///< parents first
    Skin coarse, fine;
    std::vector<Limb> limbs; ///< in left and right pairs; empty unless it is human
    int shape_terms = 0;
    float area = 0;
    float top = 0; ///< along y, relative to the root joint
    float bottom = 0;
    Vec3 trunk_center = Vec3::Zero();
    BoneSet head = 0;

    [[nodiscard]] bool is_human() const { return !limbs.empty(); }
    [[nodiscard]] BoneSet limb_bones() const
    {
        BoneSet all = 0;
        for (const Limb& limb : limbs)
            all |= limb.bones;
        return all;
    }
};

/// All that the fitter solves for.
struct Stance {
    Vec3 position = Vec3::Zero();
    Mat3 orientation = Mat3::Identity();
    std::array<Vec3, max_bones> angles; ///< the root's are unused
    float scale = 1;
    Proportions proportions = Proportions::Zero();

    Stance() { angles.fill(Vec3::Zero()); }
};

Stance relaxed_stance(const Puppet& puppet);
/// Goes on from `from` through `to`, by that fraction of the way between them.
Stance extrapolate(const Puppet& puppet, const Stance& from, const Stance& to, float fraction);

/// The squared distance of a joint's angles from relaxed, in standard deviations.
inline float strain_of(const Freedom& freedom, const Vec3& angles)
{
    return (angles - freedom.relaxed).cwiseQuotient(freedom.deviation).squaredNorm();
}

} // namespace dm::fit
