#include "model/body/pose.h"

#include "model/body/records.h"

#include <algorithm>

namespace dm {

ActorPose ActorPose::rest(const Skeleton& skeleton, uint32_t id)
{
    ActorPose actor{id, skeleton.at(0).position, DM_SCALE_ONE, {}};
    for (const Joint& joint : skeleton)
        actor.joints.push_back({joint.name, {}});
    return actor;
}

const ActorPose* Pose::find(uint32_t id) const
{
    const auto found = std::ranges::find(actors, id, &ActorPose::id);
    return found == actors.end() ? nullptr : &*found;
}

void Pose::validate() const
{
    if (actors.size() > max_actors)
        fail_data("the proxy pose has ", actors.size(), " actors, over the limit of ", max_actors);
    for (const ActorPose& actor : actors) {
        if (find(actor.id) != &actor)
            fail_data("the proxy pose has two actors with id ", actor.id);
        if (actor.joints.empty() || actor.joints.size() > max_joints)
            fail_data("actor ", actor.id, " has ", actor.joints.size(), " joints, expected 1 to ", max_joints);
        if (actor.scale < 1 || actor.scale > max_actor_scale)
            fail_data("the scale of actor ", actor.id, " must be above 0 and at most ", max_actor_scale / DM_SCALE_ONE);
        for (const int32_t coordinate : actor.translation)
            if (coordinate < -max_coordinate || coordinate > max_coordinate)
                fail_data("actor ", actor.id, " is further than ", to_metres(max_coordinate), " m from the origin");
        for (const JointPose& joint : actor.joints)
            check_joint_name(joint.name);
    }
}

Pose Pose::from_side_data(ByteSpan data)
{
    constexpr const char* what = "the proxy pose";
    Pose pose;
    if (data.empty())
        return pose;
    const auto header = ByteReader(data, what).fixed<DMPose>();
    for (const DMActorPose& stored :
         read_records<DMActorPose>(data, header.header_size, header.actor_count, header.actor_size, max_actors, what)) {
        ActorPose actor{stored.id, std::to_array(stored.translation), stored.scale, {}};
        for (const DMJointPose& joint : read_records<DMJointPose>(data, stored.joints_offset, stored.joint_count,
                                                                  header.joint_size, max_joints, what))
            actor.joints.push_back({record_name(joint.name), std::to_array(joint.angles)});
        pose.actors.push_back(std::move(actor));
    }
    pose.validate();
    return pose;
}

Bytes Pose::to_side_data() const
{
    validate();
    Bytes data;
    if (actors.empty())
        return data;
    ByteWriter writer(data);
    const auto count = static_cast<uint32_t>(actors.size());
    writer.fixed(DMPose{sizeof(DMPose), sizeof(DMActorPose), sizeof(DMJointPose), count});
    uint32_t offset = sizeof(DMPose) + count * sizeof(DMActorPose);
    for (const ActorPose& actor : actors) {
        const auto joint_count = static_cast<uint32_t>(actor.joints.size());
        const Point& at = actor.translation;
        writer.fixed(DMActorPose{actor.id, {at[0], at[1], at[2]}, actor.scale, joint_count, offset});
        offset += joint_count * sizeof(DMJointPose);
    }
    for (const ActorPose& actor : actors)
        for (const JointPose& joint : actor.joints) {
            DMJointPose stored{};
            joint.name.copy(stored.name, DM_NAME_SIZE - 1);
            std::ranges::copy(joint.angles, stored.angles);
            writer.fixed(stored);
        }
    return data;
}

} // namespace dm
