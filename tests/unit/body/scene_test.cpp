#include "avcodec/common/model_coder.h"
#include "avcodec/common/scene.h"
#include "model/motion/mesh_import.h"
#include "model/studio/cast.h"
#include "tests/support/expect_error.h"
#include "tests/support/test_frame.h"

#include <random>

namespace dm {
namespace {

/// Sends scenes through a writer and a reader, and checks that they arrive unchanged.
class SceneLink {
public:
    explicit SceneLink(PosePacking packing = PosePacking::predicted) : writer_(packing) {}

    size_t send(const Pose& pose, const Model& model, bool is_key)
    {
        const Scene scene{{}, pose.to_side_data(), model.to_side_data()};
        Bytes packet;
        EXPECT_TRUE(writer_.write(scene, is_key, packet) == scene);
        reader_.start_frame(is_key);
        for (const Chunk& chunk : read_chunks(packet))
            EXPECT_TRUE(reader_.read(chunk));
        EXPECT_TRUE(reader_.scene() == scene);
        return packet.size();
    }

private:
    SceneWriter writer_;
    SceneReader reader_;
};

std::shared_ptr<const Mesh> shuffled_human(std::mt19937& random)
{
    Mesh mesh = human_mesh();
    std::ranges::shuffle(mesh.triangles, random);
    mesh.vertices[7] = {{max_mesh_coordinate, -max_mesh_coordinate, 1}, {3, 9, 9, 2}, {0, 1, 0, 255}};
    mesh.triangles.push_back({5, 5, 5});
    mesh.joints[3].name = "n\xc3\xa9 ck";
    return std::make_shared<const Mesh>(mesh);
}

TEST(SceneChunks, CarryAnyPoseExactly)
{
    std::mt19937 random(1);
    const auto mesh = shuffled_human(random);
    const Model model{{{7, default_shape, mesh}}};
    const std::array<ActorPose, 3> cast{ActorPose::rest(human_skeleton(), 0x80000000), ActorPose::rest(mesh->joints, 7),
                                        ActorPose::rest({{std::string(63, 'x')}, {""}}, UINT32_MAX)};
    for (const PosePacking packing : {PosePacking::predicted, PosePacking::zlib}) {
        SceneLink link(packing);
        for (int frame = 0; frame < 100; ++frame) {
            Pose pose;
            for (ActorPose actor : cast) {
                actor.scale = 1 + static_cast<int32_t>(random() % max_actor_scale);
                actor.translation[frame % 3] = frame % 2 ? max_coordinate : -max_coordinate;
                for (JointPose& joint : actor.joints)
                    joint.angles[random() % 3] = static_cast<int16_t>(random() << frame % 17);
                if (random() % 4 != 0)
                    pose.actors.push_back(actor);
            }
            link.send(pose, model, frame % 40 == 0);
        }
    }
}

TEST(SceneChunks, PredictionBeatsZlibOnRealisticMotion)
{
    const Cast cast({});
    SceneLink predicted;
    SceneLink zipped(PosePacking::zlib);
    std::array<size_t, 2> bytes{};
    Surface surface;
    for (int frame = 0; frame < 60; ++frame) {
        const Pose pose = cast.perform(frame, frame / 30.0, surface);
        bytes[0] += predicted.send(pose, {}, frame % 30 == 0);
        bytes[1] += zipped.send(pose, {}, frame % 30 == 0);
    }
    EXPECT_LT(bytes[0], bytes[1] / 2);
    EXPECT_LT(bytes[0], 60 * 40);
}

TEST(SceneChunks, SendAMeshOnlyAtKeyFramesOrOnChange)
{
    std::mt19937 random(2);
    const auto mesh = shuffled_human(random);
    Model model{{{0, default_shape, mesh}}};
    SceneLink link;
    const size_t first = link.send({}, model, true);
    EXPECT_EQ(link.send({}, model, false), 0U);
    model.bodies.push_back({1, default_shape, mesh});
    model.bodies.push_back({2});
    model.bodies[2].shape[3] = max_shape;
    EXPECT_LT(link.send({}, model, false), 30U);
    EXPECT_NEAR(link.send({}, model, true), first, 30);
    link.send({}, {}, false);
}

TEST(SceneChunks, AMeshMustPayForItsSize)
{
    Mesh mesh = human_mesh();
    mesh.triangles.resize(200000, mesh.triangles.back());
    const Model model{{{0, default_shape, std::make_shared<const Mesh>(mesh)}}};
    const Bytes payload = encode_model(model, {});
    EXPECT_TRUE(decode_model(payload, {}).to_side_data() == model.to_side_data());
    EXPECT_TRUE(test::fails_with([&] { decode_model(ByteSpan(payload).first(100), {}); }, "vertices and triangles"));
}

TEST(SceneChunks, CodeRealMeshesInUnderFourBytesATriangle)
{
    if (test::data_folder().empty())
        GTEST_SKIP() << "the real actors are absent";
    for (const char* name : {"CesiumMan.glb", "Male_Adult_04.fbx", "human-male.glb", "rb_female_adult_10.glb"}) {
        const auto mesh =
            std::make_shared<const Mesh>(import_mesh(Asset::from_path(test::data_folder() / "actors" / name)));
        EXPECT_LT(SceneLink().send({}, {{{0, default_shape, mesh}}}, true), 4 * mesh->triangles.size()) << name;
    }
}

TEST(SceneChunks, RefuseDamagedPayloadsOrGiveValidSideData)
{
    std::mt19937 random(3);
    const Model model{{{0, default_shape, shuffled_human(random)}}};
    const Pose pose{{ActorPose::rest(human_skeleton())}};
    int refused = 0;
    for (const auto& [type, payload] : {std::pair{chunk_model, encode_model(model, {})},
                                        {chunk_pose, PoseCoder().encode(pose, {}, PosePacking::predicted)},
                                        {chunk_pose, PoseCoder().encode(pose, {}, PosePacking::zlib)}})
        for (int round = 0; round < 100; ++round) {
            Bytes damaged = payload;
            damaged[random() % std::min<size_t>(damaged.size(), 1 + round * round)] ^= 1 << random() % 8;
            SceneReader reader;
            try {
                reader.read({type, damaged});
            } catch (const Error&) {
                ++refused;
            }
            Pose::from_side_data(reader.scene().pose);
            Model::from_side_data(reader.scene().model);
        }
    EXPECT_GT(refused, 100);
}

TEST(SceneChunks, RefuseARepeatedChunk)
{
    const Bytes payload = encode_model({{Body{}}}, {});
    SceneReader reader;
    reader.read({chunk_model, payload});
    EXPECT_TRUE(test::fails_with([&] { reader.read({chunk_model, payload}); }, "repeats"));
}

} // namespace
} // namespace dm
