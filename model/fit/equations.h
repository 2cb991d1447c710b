#pragma once

#include "model/fit/figure.h"

namespace dm::fit {

/// What is believed about a stance before any measurement. Weights are in units of the fit's cost.
struct Priors {
    const Stance* expected = nullptr; ///< from the motion so far
    float motion_weight = 0;
    float usual_scale = 1;
    float scale_weight = 0.3F; ///< infinity fixes the scale
    float shape_weight = infinity;
    float damping = 0.004F;
};

inline constexpr float strain_weight = 0.0004F;

[[nodiscard]] float prior_cost(const Puppet& puppet, const Stance& stance, const Priors& priors);

/// The normal equations of one Gauss-Newton step. Pulls are summed per bone, as forces on a rigid body, and only
/// those sums go through the skeleton, so a pull costs the same whatever the number of joints above it.
class Equations {
public:
    /// The figure must be in that stance.
    Equations(const Figure& figure, const Stance& stance, const Priors& priors);

    /// Asks for a point on a bone to move by `distance` along the unit vector `direction`.
    void pull_bone(int bone, const Vec3& point, const Vec3& direction, float distance, float weight);
    /// The same for a sample of the skin, which may also give way by a change of shape.
    void pull_skin(int sample, const Vec3& direction, float distance, float weight);

    /// The stance that best meets the pulls and the priors within the joints' limits.
    [[nodiscard]] Stance solve();

private:
    using Row = Eigen::Matrix<float, 8, 1>; // turn, shift, growth, and the distance asked for
    struct Unknown {
        int bone;
        Row motion;
    };
    struct System {
        Eigen::MatrixXf matrix; // the lower triangle
        Eigen::VectorXf target;
    };

    [[nodiscard]] Row row_of(const Vec3& point, const Vec3& direction, float distance) const;
    [[nodiscard]] std::vector<Unknown> list_unknowns() const;
    [[nodiscard]] System assemble(std::span<const Unknown> unknowns);
    void add_priors(System& system) const;
    [[nodiscard]] Stance stepped(const Eigen::VectorXf& step) const;

    const Figure& figure_;
    const Puppet& puppet_;
    const Stance& stance_;
    const Priors& priors_;
    int shape_terms_;
    std::vector<Eigen::Matrix<float, 8, 8>> sums_;
    std::vector<Eigen::Matrix<float, max_shape_terms, 8>> shape_sums_;
    std::vector<ShapeSlope> joint_slopes_;
    Eigen::Matrix<float, max_shape_terms, max_shape_terms> shape_square_;
};

} // namespace dm::fit
