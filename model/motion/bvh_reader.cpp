#include "model/motion/bvh.h"
#include "model/text_file.h"

#include <charconv>
#include <numbers>

namespace dm {
namespace {

/// Joints times frames: it bounds the memory that a small file can ask for.
constexpr size_t max_bvh_placements = size_t{1} << 24;

enum class ChannelKind { position, rotation, scale };

struct Channel {
    ChannelKind kind;
    int axis;

    bool operator==(const Channel&) const = default;
};

struct BvhJoint {
    Eigen::Vector3d offset = Eigen::Vector3d::Zero();
    std::vector<Channel> channels;
};

using BvhActor = std::vector<BvhJoint>;

bool turns_as_poses_do(const BvhJoint& joint)
{
    std::vector<int> axes;
    for (const Channel& channel : joint.channels)
        if (channel.kind == ChannelKind::rotation)
            axes.push_back(channel.axis);
    return axes.empty() || axes == std::vector{1, 0, 2};
}

/// Applies one frame's numbers to an actor, and moves `values` past them.
Posture bvh_posture(const BvhActor& actor, const RestPose& rest, bool keep_angles, const double*& values)
{
    Posture posture;
    for (size_t index = 0; index < actor.size(); ++index) {
        Placement placed{Eigen::Quaterniond::Identity(), actor[index].offset};
        Angles angles{};
        for (const Channel& channel : actor[index].channels) {
            const double value = *values++;
            if (channel.kind == ChannelKind::position) {
                placed.position[channel.axis] = value;
            } else if (channel.kind == ChannelKind::rotation) {
                const double turns = std::remainder(value, 360) / 360;
                placed.rotation *= Eigen::Quaterniond(
                    Eigen::AngleAxisd(turns * 2 * std::numbers::pi, Eigen::Vector3d::Unit(channel.axis)));
                angles[channel.axis == 2 ? 2 : 1 - channel.axis] = static_cast<int16_t>(std::lround(turns * DM_TURN));
            } else if (index == 0) {
                posture.scale = value;
            }
        }
        if (index > 0) {
            const Placement& parent = posture.joints[rest[index].parent];
            placed = {parent.rotation * placed.rotation,
                      parent.position + posture.scale * (parent.rotation * placed.position)};
        }
        posture.joints.push_back(placed);
        if (keep_angles)
            posture.angles.push_back(angles);
    }
    return posture;
}

class BvhParser {
public:
    BvhParser(std::string_view text, const std::string& file) : lines_(split_lines(text, file, '#'))
    {
        motion_.file = file;
    }

    Motion parse()
    {
        if (lines_.empty())
            fail_data(motion_.file, " is empty");
        expect("HIERARCHY");
        do {
            expect("ROOT");
            motion_.tracks.emplace_back();
            actors_.emplace_back();
            parse_joint(-1, false);
            name_actor();
        } while (!accept("MOTION"));
        parse_frames();
        return std::move(motion_);
    }

private:
    /// The line of the next word.
    const TextLine& line()
    {
        if (word_ == lines_[line_].words.size()) {
            if (line_ + 1 == lines_.size())
                lines_.back().fail("the file ends before its motion does");
            ++line_;
            word_ = 0;
        }
        return lines_[line_];
    }

    std::string_view peek()
    {
        const TextLine& current = line();
        return current.words[word_];
    }

    bool accept(std::string_view keyword)
    {
        const bool found = lower_case(peek()) == lower_case(keyword);
        word_ += found;
        return found;
    }

    void expect(std::string_view keyword)
    {
        if (!accept(keyword))
            line().fail("expected ", keyword, ", found '", peek().substr(0, 40), "'");
    }

    /// A keyword and its colon, with or without a space between them.
    void expect_label(const std::string& keyword)
    {
        if (accept(keyword))
            accept(":");
        else
            expect(keyword + ":");
    }

    double number()
    {
        const TextLine& current = line();
        return current.value(word_++);
    }

    size_t count(const char* what, size_t low, size_t high)
    {
        const double value = number();
        if (value != std::floor(value) || value < static_cast<double>(low) || value > static_cast<double>(high))
            lines_[line_].fail("the number of ", what, " is ", value, ", expected a whole number from ", low, " to ",
                               high);
        return static_cast<size_t>(value);
    }

    std::string rest_of_line()
    {
        std::string name;
        for (const auto& words = lines_[line_].words; word_ < words.size() && words[word_] != "{"; ++word_)
            name += concat(name.empty() ? "" : " ", words[word_]);
        return name;
    }

    Channel parse_channel()
    {
        constexpr std::array kinds{"position", "rotation", "scale"};
        for (int kind = 0; kind < 3; ++kind)
            for (int axis = 0; axis < 3; ++axis)
                if (accept(concat("XYZ"[axis], kinds[kind])))
                    return {static_cast<ChannelKind>(kind), axis};
        line().fail("expected a channel such as Xposition or Zrotation, found '", peek().substr(0, 40), "'");
    }

    void parse_joint(int parent, bool is_tip)
    {
        RestPose& rest = motion_.tracks.back().rest;
        if (rest.size() >= size_t{2} * max_joints || actors_.size() > max_actors)
            line().fail("over the limit of ", max_joints, " joints or ", max_actors, " actors");
        const std::string name = rest_of_line();
        expect("{");
        expect("OFFSET");
        BvhJoint joint;
        for (int axis = 0; axis < 3; ++axis)
            joint.offset[axis] = number();
        for (size_t left = accept("CHANNELS") ? count("channels", 0, 9) : 0; left > 0; --left, ++channel_count_)
            joint.channels.push_back(parse_channel());

        const auto index = static_cast<int>(rest.size());
        rest.push_back({name, parent, parent < 0 ? joint.offset : rest[parent].position + joint.offset, is_tip});
        actors_.back().push_back(std::move(joint));
        while (!accept("}")) {
            const bool child_is_tip = accept("End");
            if (!child_is_tip && !accept("JOINT"))
                line().fail("expected JOINT, End Site or }, found '", peek().substr(0, 40), "'");
            parse_joint(index, child_is_tip);
        }
    }

    void name_actor()
    {
        Track& track = motion_.tracks.back();
        track.id = static_cast<uint32_t>(motion_.tracks.size() - 1);
        const std::string root = track.rest[0].name;
        if (uint32_t id = 0; root.starts_with("actor")) {
            std::from_chars(root.data() + 5, root.data() + root.size(), id);
            const std::string prefix = concat("actor", id, ":");
            track.id = root.starts_with(prefix) ? id : track.id;
            for (RestJoint& joint : track.rest)
                joint.name.erase(0, joint.name.starts_with(prefix) ? prefix.size() : 0);
        }
        if (std::ranges::count(motion_.tracks, track.id, &Track::id) > 1)
            lines_[line_].fail("two actors have the id ", track.id);
    }

    void parse_frames()
    {
        size_t joint_count = 0;
        for (const BvhActor& actor : actors_)
            joint_count += actor.size();
        expect_label("Frames");
        const size_t frame_limit = max_bvh_placements / std::max<size_t>(joint_count, 1);
        const size_t frame_count = count("frames", 1, frame_limit);
        const TextLine& count_line = lines_[line_];
        expect("Frame");
        expect_label("Time");
        motion_.frame_time = number();
        if (motion_.frame_time < 1e-6 || motion_.frame_time > 1e6)
            lines_[line_].fail("the frame time is ", motion_.frame_time, ", expected a positive number of seconds");
        // Files give 1/120 s as .0083333, which would drift from the video.
        if (const double rate = std::round(1 / motion_.frame_time); std::abs(rate * motion_.frame_time - 1) < 1e-4)
            motion_.frame_time = 1 / rate;

        const std::span<const TextLine> rows = std::span(lines_).subspan(line_ + 1);
        for (const TextLine& row : rows.first(std::min(rows.size(), frame_limit)))
            add_frame(row);
        // Some programs announce one frame too few. Missing frames mean that the file was cut.
        if (rows.size() < frame_count || rows.size() > frame_limit)
            count_line.fail("it announces ", frame_count, " frames, but ", rows.size(), " follow");
    }

    void add_frame(const TextLine& row)
    {
        const std::vector<double> values = row.values(0, row.words.size());
        if (values.size() != channel_count_)
            row.fail("the frame has ", values.size(), " numbers, but the hierarchy has ", channel_count_, " channels");
        const double* next = values.data();
        for (size_t index = 0; index < actors_.size(); ++index) {
            Track& track = motion_.tracks[index];
            const bool keep_angles = track.frames.empty() ? std::ranges::all_of(actors_[index], turns_as_poses_do)
                                                          : !track.frames[0].angles.empty();
            track.frames.push_back(bvh_posture(actors_[index], track.rest, keep_angles, next));
            if (track.frames.back().scale < 0)
                row.fail("the scale is negative");
        }
    }

    std::vector<TextLine> lines_;
    size_t line_ = 0;
    size_t word_ = 0;
    Motion motion_;
    std::vector<BvhActor> actors_;
    size_t channel_count_ = 0;
};

} // namespace

Motion read_bvh(ByteSpan bytes, const std::string& file)
{
    const std::string text = decode_text(bytes, file);
    return BvhParser(text, file).parse();
}

} // namespace dm
