#pragma once

#include "model/body/skin.h"
#include "model/motion/mesh_import.h"

namespace dm {

struct CastSettings {
    std::string model;  ///< a path; empty for the built-in body
    std::string motion; ///< a path; empty for the studio's own motion
    int actors = 1;
    bool exact_proxy = false; ///< the proxy is the mesh that the cameras see, not the built-in body
    double joint_noise = 0;   ///< degrees
    int64_t seed = 0;
};

/// The studio's actors: what the cameras see of them, and the proxy that stands for them.
class Cast {
public:
    explicit Cast(const CastSettings& settings);
    ~Cast();

    /// Every actor has this mesh.
    [[nodiscard]] const Mesh& mesh() const;
    [[nodiscard]] const Appearance& appearance() const;
    [[nodiscard]] const Model& proxy_model() const;

    /// Sets `seen`, and returns the proxy's pose.
    Pose perform(int64_t frame, double time, Surface& seen) const;

private:
    class Director;
    std::unique_ptr<Director> director_;
};

} // namespace dm
