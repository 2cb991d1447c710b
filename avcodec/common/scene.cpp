#include "avcodec/common/scene.h"

#include "avcodec/common/deflate.h"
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
        sent_ = {};
    if (scene.rig != sent_.rig) {
        write_chunk(packet, chunk_rig, deflate_bytes(xor_with(scene.rig, sent_.rig)));
        sent_.rig = scene.rig;
    }
    return sent_;
}

void SceneReader::start_frame(bool is_key)
{
    if (is_key)
        scene_ = {};
}

bool SceneReader::read(const Chunk& chunk)
{
    if (chunk.type != chunk_rig)
        return false;
    scene_.rig = xor_with(inflate_bytes(chunk.payload, max_rig_size), scene_.rig);
    if (!scene_.rig.empty())
        Rig::from_side_data(scene_.rig);
    return true;
}

} // namespace dm
