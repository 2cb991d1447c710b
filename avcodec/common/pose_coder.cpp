#include "avcodec/common/pose_coder.h"

#include "avcodec/common/deflate.h"
#include "avcodec/common/proxy_syntax.h"

namespace dm {
namespace {

constexpr size_t max_plain_pose_size = size_t{max_actors} * max_joints * (DM_NAME_SIZE + 16);
constexpr size_t translation_channels = 3;

enum PosePredictor { predict_zero, predict_still, predict_half_speed, predict_full_speed };
enum NameSource { names_built_in, names_of_model, names_spelled_out };

/// The range coder's methods on plain bytes, for zlib.
struct PlainPoseWriter {
    static constexpr bool is_encoder = true;

    uint32_t code_unsigned(uint32_t value, AdaptiveNumber& /*state*/)
    {
        writer.varint(value);
        return value;
    }
    int32_t code_signed(int32_t value, AdaptiveNumber& /*state*/)
    {
        writer.signed_varint(value);
        return value;
    }
    uint32_t code_bits(uint32_t value, int /*count*/)
    {
        writer.u8(value);
        return value;
    }
    bool code(bool bit, AdaptiveBit& /*state*/) { return code_bits(bit, 1) != 0; }

    ByteWriter writer;
};

struct PlainPoseReader {
    static constexpr bool is_encoder = false;

    uint32_t code_unsigned(uint32_t /*unknown*/, AdaptiveNumber& /*state*/)
    {
        return static_cast<uint32_t>(reader.varint());
    }
    int32_t code_signed(int32_t /*unknown*/, AdaptiveNumber& /*state*/)
    {
        return static_cast<int32_t>(reader.signed_varint());
    }
    uint32_t code_bits(uint32_t /*unknown*/, int /*count*/) { return reader.u8(); }
    bool code(bool /*unknown*/, AdaptiveBit& /*state*/) { return reader.u8() != 0; }

    ByteReader reader;
};

bool same_names(const ActorPose& a, const ActorPose& b)
{
    return std::ranges::equal(a.joints, b.joints, {}, &JointPose::name, &JointPose::name);
}

/// Angles wrap at 16 bits and translations at 32.
int32_t wrap_channel(int64_t value, size_t channel)
{
    return channel < translation_channels ? static_cast<int32_t>(value) : static_cast<int16_t>(value);
}

std::vector<int32_t> channels_of(const ActorPose& actor)
{
    std::vector<int32_t> channels(actor.translation.begin(), actor.translation.end());
    for (const JointPose& joint : actor.joints)
        channels.insert(channels.end(), joint.angles.begin(), joint.angles.end());
    return channels;
}

void set_channels(ActorPose& actor, const std::vector<int32_t>& channels)
{
    std::copy_n(channels.begin(), translation_channels, actor.translation.begin());
    for (size_t index = 0; index < 3 * actor.joints.size(); ++index)
        actor.joints[index / 3].angles[index % 3] = static_cast<int16_t>(channels[translation_channels + index]);
}

} // namespace

template <class Coder>
void PoseCoder::code_names(Coder& coder, ActorPose& actor, const Model& model)
{
    const Body* body = model.find(actor.id);
    const std::array known{ActorPose::rest(human_skeleton()),
                           body && body->mesh ? ActorPose::rest(body->mesh->joints) : ActorPose{}};
    const auto match = std::ranges::find_if(known, [&](const ActorPose& other) { return same_names(actor, other); });
    const uint32_t source =
        code_at_most(coder, match - known.begin(), sizes_, names_spelled_out, "source of joint names");
    if (source != names_spelled_out) {
        if (!Coder::is_encoder)
            actor.joints = known[source].joints;
        return;
    }
    actor.joints.resize(code_at_most(coder, actor.joints.size(), sizes_, max_joints, "joint count"));
    for (size_t index = 0; index < actor.joints.size(); ++index)
        code_name(coder, actor.joints[index].name, index > 0 ? actor.joints[index - 1].name : "", sizes_);
}

template <class Coder>
void PoseCoder::code_channels(Coder& coder, ActorPose& actor, ActorHistory& history)
{
    std::vector<int32_t> values = channels_of(actor);
    const bool is_new = history.last.size() != values.size();
    if (is_new)
        history = {actor.id, std::vector<int32_t>(values.size()), std::vector<int32_t>(values.size()),
                   std::vector<uint8_t>(values.size())};

    std::array<int, 2> shifts{15, 15};
    for (size_t channel = 0; channel < values.size(); ++channel)
        shifts[channel >= translation_channels] =
            std::min(shifts[channel >= translation_channels], common_shift(values[channel]));
    for (int& shift : shifts)
        shift = static_cast<int>(code_at_most(coder, shift, shifts_, 15, "shift"));
    const auto predicted = [&](size_t channel, int predictor) {
        const int64_t guess =
            predictor == predict_zero
                ? 0
                : history.last[channel] + (int64_t{history.change[channel]} * (predictor - predict_still) >> 1);
        return guess & -(1 << shifts[channel >= translation_channels]);
    };
    const auto error_of = [&](size_t channel, int predictor) {
        return wrap_channel(values[channel] - predicted(channel, predictor), channel) >>
               shifts[channel >= translation_channels];
    };

    std::array<int, predict_full_speed + 1> costs{};
    if constexpr (std::is_same_v<Coder, RangeEncoder>)
        for (int predictor = 0; predictor < std::ssize(costs); ++predictor)
            for (size_t channel = 0; channel < values.size(); ++channel)
                costs[predictor] +=
                    std::bit_width(static_cast<uint64_t>(std::abs(int64_t{error_of(channel, predictor)})));
    const auto predictor = static_cast<int>(code_at_most(coder, std::ranges::min_element(costs) - costs.begin(),
                                                         predictor_, predict_full_speed, "predictor"));

    for (size_t channel = 0; channel < values.size(); ++channel) {
        uint8_t& bits = history.error_bits[channel];
        const int64_t error =
            coder.code_signed(error_of(channel, predictor), errors_[is_new ? 12 : std::min((bits + 3) / 4, 11)]);
        values[channel] = wrap_channel(
            predicted(channel, predictor) + error * (1 << shifts[channel >= translation_channels]), channel);
        // Four times a running mean of the error's length. A first value says little about the errors that follow.
        const auto length = static_cast<int>(std::bit_width(static_cast<uint64_t>(std::abs(error))));
        bits = static_cast<uint8_t>(is_new ? 2 * length : bits / 2 + 2 * length);
        history.change[channel] = is_new ? 0 : wrap_channel(int64_t{values[channel]} - history.last[channel], channel);
    }
    set_channels(actor, values);
    history.last = std::move(values);
}

template <class Coder>
void PoseCoder::code_pose(Coder& coder, Pose pose, const Model& model)
{
    const auto same_actor = [](const ActorPose& a, const ActorPose& b) { return a.id == b.id && same_names(a, b); };
    if (coder.code(std::ranges::equal(pose.actors, last_.actors, same_actor), same_actors_)) {
        if (!Coder::is_encoder)
            pose = last_;
    } else {
        pose.actors.resize(code_at_most(coder, pose.actors.size(), sizes_, max_actors, "actor count"));
        for (ActorPose& actor : pose.actors) {
            code_change(coder, actor.id, 0, sizes_);
            code_names(coder, actor, model);
        }
    }
    std::vector<ActorHistory> histories;
    for (ActorPose& actor : pose.actors) {
        const ActorPose* before = last_.find(actor.id);
        code_change(coder, actor.scale, before ? before->scale : DM_SCALE_ONE, scale_);
        const auto history = std::ranges::find(histories_, actor.id, &ActorHistory::id);
        code_channels(coder, actor, histories.emplace_back(history == histories_.end() ? ActorHistory{} : *history));
    }
    pose.validate();
    last_ = std::move(pose);
    histories_ = std::move(histories);
}

Bytes PoseCoder::encode(const Pose& pose, const Model& model, PosePacking packing)
{
    Bytes packed;
    if (packing == PosePacking::zlib) {
        PlainPoseWriter coder{ByteWriter(packed)};
        code_pose(coder, pose, model);
        packed = deflate_bytes(packed);
    } else {
        RangeEncoder coder;
        code_pose(coder, pose, model);
        packed = coder.finish();
    }
    packed.insert(packed.begin(), static_cast<uint8_t>(packing));
    return packed;
}

const Pose& PoseCoder::decode(ByteSpan payload, const Model& model)
{
    constexpr const char* what = "the pose chunk";
    ByteReader reader(payload, what);
    if (static_cast<PosePacking>(reader.ranged(0, 1, "the packing")) == PosePacking::zlib) {
        const Bytes plain = inflate_bytes(reader.rest(), max_plain_pose_size);
        PlainPoseReader coder{ByteReader(plain, what)};
        code_pose(coder, {}, model);
    } else {
        RangeDecoder coder(reader.rest());
        code_pose(coder, {}, model);
    }
    return last_;
}

} // namespace dm
