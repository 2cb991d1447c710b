#pragma once

#include "model/body/mesh.h"
#include "model/bytes.h"

namespace dm {

inline constexpr int32_t max_actor_scale = 256 * DM_SCALE_ONE;

struct JointPose {
    std::string name;
    Angles angles{}; ///< model/body/rotation.h converts from and to matrices

    bool operator==(const JointPose&) const = default;
};

struct ActorPose {
    uint32_t id = 0;
    Point translation{}; ///< where joint 0 is in the world
    int32_t scale = DM_SCALE_ONE;
    std::vector<JointPose> joints; ///< in the order of the body's skeleton

    /// The pose that leaves a mesh with this skeleton where it is.
    static ActorPose rest(const Skeleton& skeleton, uint32_t id = 0);

    bool operator==(const ActorPose&) const = default;
};

/// DMPose as a value. Codecs spend fewer bytes on angles and translations that are all multiples of a power of two.
struct Pose {
    std::vector<ActorPose> actors;

    /// Parses and validates side data. Empty data is a pose with no actors, and the other way round.
    static Pose from_side_data(ByteSpan data);
    [[nodiscard]] Bytes to_side_data() const;
    /// Throws unless the ids differ and every count and number is in range.
    void validate() const;

    /// Null if no actor has that id.
    [[nodiscard]] const ActorPose* find(uint32_t id) const;

    bool operator==(const Pose&) const = default;
};

} // namespace dm
