#pragma once

#include "model/fit/cloud.h"
#include "model/fit/puppet.h"

namespace dm::fit {

/// Where a stance puts the bones.
struct Armature {
    std::array<Mat3, max_bones> rotations;
    std::array<Vec3, max_bones> joints;
    std::vector<Capsule> capsules;

    Armature() = default;
    Armature(const Puppet& puppet, const Stance& stance) { pose(puppet, stance); }
    void pose(const Puppet& puppet, const Stance& stance);
};

/// A point's place relative to the skin.
struct Match {
    int sample = 0;
    float distance = 0;
    Vec3 direction = Vec3::Zero(); ///< from the skin to the point
    float disagreement = 0;        ///< of the normals: 0, or up to 1 if they are opposed
};

/// A puppet's skin in a stance, indexed for nearest-point searches.
class Figure {
public:
    Figure(const Puppet& puppet, const Skin& skin);

    /// The skin of `absent` bones is left out of matches.
    void pose(const Stance& stance, BoneSet absent = 0);

    [[nodiscard]] const Puppet& puppet() const { return puppet_; }
    [[nodiscard]] const Skin& skin() const { return skin_; }
    [[nodiscard]] const Armature& armature() const { return armature_; }
    [[nodiscard]] int size() const { return static_cast<int>(positions_.size()); }
    [[nodiscard]] int bone(int sample) const { return skin_.samples[sample].bones[0]; }
    [[nodiscard]] const Vec3& position(int sample) const { return positions_[sample]; }
    [[nodiscard]] const Vec3& normal(int sample) const { return normals_[sample]; }

    /// The nearest skin that faces the same way as the point.
    [[nodiscard]] Match match(const CloudPoint& point) const;

private:
    using Lanes = Eigen::Array<float, patch_size, 1>;
    struct Patch {
        std::array<Lanes, 3> position, normal;
    };
    struct Bounds {
        std::array<Lanes, 3> center;
        Lanes radius;
    };

    void reshape(const Proportions& proportions);
    void index_patches();
    [[nodiscard]] Match match_line(CloudPoint point) const;
    [[nodiscard]] Match match_sample(const Vec3& position, int sample) const;
    [[nodiscard]] int nearest_sample(const CloudPoint& point) const;

    const Puppet& puppet_;
    const Skin& skin_;
    Proportions proportions_ = Proportions::Zero();
    float scale_ = 1;
    BoneSet absent_ = 0;
    Armature armature_;
    std::vector<std::array<Vec3, 2>> locals_;
    std::vector<Vec3> positions_, normals_;
    std::vector<Patch> patches_;
    std::vector<Bounds> bounds_; // of patch_size patches each
};

} // namespace dm::fit
