#include "avcodec/common/scene.h"

#include "avcodec/common/deflate.h"
#include "avcodec/common/model_coder.h"
#include "model/limits.h"

namespace dm {
namespace {

constexpr size_t max_rig_size = size_t{4096} * max_views;

/// A rig goes as its XOR with the one before, so a moving camera costs only the numbers that changed.
Bytes xor_with(Bytes data, ByteSpan reference)
{
    for (size_t index = 0; index < std::min(data.size(), reference.size()); ++index)
        data[index] ^= reference[index];
    return data;
}

Bytes copy_side_data(const Frame& frame, DMSideData kind)
{
    const ByteSpan data = frame.side_data(kind);
    return {data.begin(), data.end()};
}

} // namespace

Scene Scene::of(const Frame& frame)
{
    // Through Rig, so that a stale or malformed one is refused and never stored.
    return {frame.side_data(DM_SIDE_RIG).empty() ? Bytes{} : frame.rig().to_side_data(),
            copy_side_data(frame, DM_SIDE_POSE), copy_side_data(frame, DM_SIDE_MODEL)};
}

void Scene::attach_to(const Frame& frame) const
{
    frame.set_side_data(DM_SIDE_RIG, rig);
    frame.set_side_data(DM_SIDE_POSE, pose);
    frame.set_side_data(DM_SIDE_MODEL, model);
}

const Scene& SceneWriter::write(const Scene& scene, bool is_key, Bytes& packet)
{
    if (is_key)
        *this = SceneWriter(packing_);
    if (scene.rig != sent_.rig) {
        write_chunk(packet, chunk_rig, deflate_bytes(xor_with(scene.rig, sent_.rig)));
        sent_.rig = scene.rig;
    }
    if (scene.model != sent_.model)
        write_model(scene.model, packet);
    const Pose pose = Pose::from_side_data(scene.pose);
    if (Bytes side_data = pose.to_side_data(); side_data != sent_.pose) {
        write_chunk(packet, chunk_pose, poses_.encode(pose, model_, packing_));
        sent_.pose = std::move(side_data);
    }
    return sent_;
}

void SceneWriter::write_model(const Bytes& side_data, Bytes& packet)
{
    // Other bytes may still be the same model, in a later version's larger structs.
    Model model = Model::from_side_data(side_data);
    if (model == model_)
        return;
    write_chunk(packet, chunk_model, encode_model(model, model_));
    sent_.model = model.to_side_data();
    model_ = std::move(model);
}

void SceneReader::start_frame(bool is_key)
{
    if (is_key)
        *this = {};
    types_read_ = 0;
}

bool SceneReader::read(const Chunk& chunk)
{
    if (chunk.type != chunk_rig && chunk.type != chunk_pose && chunk.type != chunk_model)
        return false;
    // A few bytes can stand for a large mesh, so repeats could keep a decoder busy.
    if (types_read_ >> chunk.type & 1)
        fail_data("the packet repeats its chunk of type ", chunk.type);
    types_read_ |= 1U << chunk.type;

    if (chunk.type == chunk_rig) {
        scene_.rig = xor_with(inflate_bytes(chunk.payload, max_rig_size), scene_.rig);
        if (!scene_.rig.empty())
            Rig::from_side_data(scene_.rig);
    } else if (chunk.type == chunk_model) {
        model_ = decode_model(chunk.payload, model_);
        scene_.model = model_.to_side_data();
    } else {
        scene_.pose = poses_.decode(chunk.payload, model_).to_side_data();
    }
    return true;
}

} // namespace dm
