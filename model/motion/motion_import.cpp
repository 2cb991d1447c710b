#include "model/motion/motion_import.h"

#include "model/motion/bvh.h"
#include "model/motion/imported_scene.h"
#include "model/text_file.h"

namespace dm {
namespace {

/// Keys may lie at any time, so an animation is resampled. This is a multiple of 24, 30 and 60.
constexpr double animation_rate = 120;
constexpr double max_animation_placements = 1 << 24;

aiVector3D blend_keys(const aiVector3D& a, const aiVector3D& b, float share)
{
    return a + (b - a) * share;
}

aiQuaternion blend_keys(const aiQuaternion& a, const aiQuaternion& b, float share)
{
    aiQuaternion blended;
    aiQuaternion::Interpolate(blended, a, b, share);
    return blended.Normalize();
}

/// Leaves the value as it is if there are no keys.
template <class Key, class Value>
void sample_keys(const Key* keys, unsigned count, double tick, Value& value)
{
    if (count == 0)
        return;
    const Key* after = std::partition_point(keys, keys + count - 1, [&](const Key& key) { return key.mTime <= tick; });
    const Key* before = after == keys ? keys : after - 1;
    const double span = after->mTime - before->mTime;
    value = blend_keys(before->mValue, after->mValue,
                       span > 0 ? static_cast<float>(std::min((tick - before->mTime) / span, 1.0)) : 1);
}

Eigen::Affine3d animated_transform(const aiNode& node, const aiNodeAnim* channel, double tick)
{
    if (!channel)
        return to_affine(node.mTransformation);
    aiVector3D scaling;
    aiQuaternion rotation;
    aiVector3D position;
    node.mTransformation.Decompose(scaling, rotation, position);
    sample_keys(channel->mScalingKeys, channel->mNumScalingKeys, tick, scaling);
    sample_keys(channel->mRotationKeys, channel->mNumRotationKeys, tick, rotation);
    sample_keys(channel->mPositionKeys, channel->mNumPositionKeys, tick, position);
    return to_affine(aiMatrix4x4(scaling, rotation, position));
}

Posture animated_posture(const ImportedScene& file, const std::vector<const aiNodeAnim*>& channels, double tick)
{
    std::vector<Eigen::Affine3d> world;
    for (const ImportedScene::Node& node : file.nodes())
        world.push_back((node.parent < 0 ? file.base() : world[node.parent]) *
                        animated_transform(*node.source, channels[world.size()], tick));
    Posture posture;
    for (const int node : file.joint_nodes()) {
        const Eigen::Matrix3d change = world[node].linear() * file.nodes()[node].world.linear().inverse();
        posture.joints.push_back(
            {Eigen::Quaterniond(change.colwise().normalized().eval()).normalized(), world[node].translation()});
    }
    return posture;
}

Motion import_animation(const Asset& asset)
{
    const ImportedScene file(asset);
    const std::span animations(file.scene().mAnimations, file.scene().mNumAnimations);
    const auto found = std::ranges::find_if(animations, [](const aiAnimation* one) { return one->mNumChannels > 0; });
    if (found == animations.end())
        fail_data(asset.name, " holds no animation");
    const aiAnimation& animation = **found;
    std::vector<const aiNodeAnim*> channels(file.nodes().size());
    for (const aiNodeAnim* channel : std::span(animation.mChannels, animation.mNumChannels))
        if (const int node = file.find_node(channel->mNodeName); node >= 0)
            channels[node] = channel;

    const double ticks_per_frame = (animation.mTicksPerSecond > 0 ? animation.mTicksPerSecond : 25) / animation_rate;
    const double last_frame = std::round(animation.mDuration / ticks_per_frame);
    if (!(last_frame >= 0 && last_frame * static_cast<double>(channels.size()) < max_animation_placements))
        fail_data(asset.name, ": an animation of ", last_frame / animation_rate, " s is too long for ", channels.size(),
                  " nodes");
    Track track{0, file.rest(), {}};
    for (int frame = 0; frame <= last_frame; ++frame) {
        track.frames.push_back(animated_posture(file, channels, frame * ticks_per_frame));
        for (size_t joint = 0; joint < track.rest.size(); ++joint)
            if (const Placement& placed = track.frames.back().joints[joint];
                !placed.rotation.coeffs().allFinite() || !placed.position.allFinite())
                fail_data(asset.name, ": joint ", track.rest[joint].name, " is not a finite number at ",
                          frame / animation_rate, " s");
    }
    return {asset.name, 1 / animation_rate, {std::move(track)}};
}

} // namespace

Motion import_motion(const Asset& asset)
{
    const ByteSpan start = ByteSpan(asset.bytes).first(std::min<size_t>(asset.bytes.size(), 256));
    if (asset.extension() == ".bvh" || lower_case(decode_text_start(start)).starts_with("hierarchy"))
        return read_bvh(asset.bytes, asset.name);
    return import_animation(asset);
}

} // namespace dm
