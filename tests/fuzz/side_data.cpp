// The input is three blocks: a rig, a pose and a model. What is accepted is printed, stored, read back and drawn.

#include "avcodec/common/scene.h"
#include "avutil/api.h"
#include "model/body/proxy_depth.h"
#include "tests/fuzz/targets.h"

namespace dm::test {
namespace {

Bytes read_described(ByteReader& input, const char* name)
{
    const ByteSpan block = input.block();
    Bytes data(block.begin(), block.end());
    dm_describe_side_data(name, data.data(), data.size(), nullptr, [](void*, const char*, const char*, int) {});
    return data;
}

void store_and_read_back(const Scene& scene, PosePacking packing)
{
    Bytes packet;
    const Scene sent = SceneWriter(packing).write(scene, true, packet);
    SceneReader reader;
    try {
        for (const Chunk& chunk : read_chunks(packet))
            reader.read(chunk);
    } catch (const Error& error) {
        throw std::logic_error(concat("side data was stored that cannot be read: ", error.what()));
    }
    if (reader.scene() != sent)
        throw std::logic_error("side data was read back changed");
}

} // namespace

void fuzz_side_data(ByteSpan input)
{
    ByteReader reader(input, "the input");
    const Bytes rig_data = read_described(reader, "Camera rig");
    const Bytes pose = read_described(reader, "Proxy pose");
    const Bytes model = read_described(reader, "Proxy model");
    const Rig rig = Rig::from_side_data(rig_data);
    store_and_read_back({rig.to_side_data(), pose, model},
                        input.size() % 2 ? PosePacking::zlib : PosePacking::predicted);

    ModelCache models;
    models.update(model);
    Surface surface;
    surface.assign(models, Pose::from_side_data(pose));
    if (const std::optional<Camera>& camera = rig.views[0].camera) {
        Plane<uint16_t> codes({24, 24});
        Raster raster;
        raster.draw(surface, FixedCamera(*camera, codes.size()));
        FixedDepthEncoding(rig.depth, 16).draw(raster, surface, codes);
    }
}

} // namespace dm::test
