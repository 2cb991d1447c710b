#include "model/motion/bvh.h"
#include "model/motion/retarget.h"

#include <charconv>

namespace dm {
namespace {

/// Six decimals tell all fixed-point lengths, scales and angles apart.
void append_decimal(std::string& text, double value)
{
    std::array<char, 32> digits{};
    const char* end = std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, 6).ptr;
    if (!text.empty() && text.back() != '\n')
        text += ' ';
    text.append(digits.cbegin(), end);
}

class BvhActorWriter {
public:
    BvhActorWriter(uint32_t id, const Skeleton& skeleton, bool is_alone, std::span<const Pose> frames)
        : id_(id), skeleton_(skeleton), prefix_(is_alone && id == 0 ? "" : concat("actor", id, ":")),
          has_scale_(std::ranges::any_of(
              frames, [id](const Pose& pose) { return !pose.find(id) || pose.find(id)->scale != DM_SCALE_ONE; }))
    {
    }

    void write_joint(int index, const std::string& indent, std::string& text)
    {
        const Joint& joint = skeleton_[index];
        order_.push_back(index);
        text += concat(indent, index == 0 ? "ROOT " : "JOINT ", prefix_, joint_word(joint.name), '\n', indent, "{\n",
                       indent, "\tOFFSET");
        for (int axis = 0; axis < 3; ++axis)
            append_decimal(text,
                           index == 0 ? 0 : to_metres(joint.position[axis] - skeleton_[joint.parent].position[axis]));
        const bool scales = index == 0 && has_scale_;
        text += concat('\n', indent, "\tCHANNELS ",
                       scales       ? 9
                       : index == 0 ? 6
                                    : 3,
                       index == 0 ? " Xposition Yposition Zposition" : "", " Yrotation Xrotation Zrotation",
                       scales ? " Xscale Yscale Zscale\n" : "\n");
        for (int child = index + 1; child < std::ssize(skeleton_); ++child)
            if (skeleton_[child].parent == index)
                write_joint(child, indent + '\t', text);
        if (order_.back() == index)
            text += concat(indent, "\tEnd Site\n", indent, "\t{\n", indent, "\t\tOFFSET 0 0 0\n", indent, "\t}\n");
        text += indent + "}\n";
    }

    void write_frame(const Pose& pose, std::string& text) const
    {
        const ActorPose* actor = pose.find(id_);
        if (actor && actor->joints.size() != skeleton_.size())
            fail_usage("actor ", id_, " changes its skeleton, which BVH cannot hold");
        for (int axis = 0; axis < 3; ++axis)
            append_decimal(text, actor ? to_metres(actor->translation[axis]) : 0);
        for (const int index : order_) {
            for (int axis = 0; axis < 3; ++axis)
                append_decimal(text, actor ? to_degrees(actor->joints[index].angles[axis]) : 0);
            for (int axis = 0; index == 0 && has_scale_ && axis < 3; ++axis)
                append_decimal(text, actor ? static_cast<double>(actor->scale) / DM_SCALE_ONE : 0);
        }
    }

private:
    uint32_t id_;
    const Skeleton& skeleton_;
    std::string prefix_;
    bool has_scale_;
    std::vector<int> order_; ///< depth first, as the file has them
};

} // namespace

std::string write_bvh(const std::map<uint32_t, Skeleton>& skeletons, std::span<const Pose> frames, double frame_time)
{
    std::string text = "HIERARCHY\n";
    std::vector<BvhActorWriter> actors;
    for (const auto& [id, skeleton] : skeletons)
        actors.emplace_back(id, skeleton, skeletons.size() == 1, frames).write_joint(0, "", text);
    text += concat("MOTION\nFrames: ", frames.size(), "\nFrame Time: ", frame_time, '\n');
    for (const Pose& pose : frames) {
        for (const BvhActorWriter& actor : actors)
            actor.write_frame(pose, text);
        text += '\n';
    }
    return text;
}

} // namespace dm
