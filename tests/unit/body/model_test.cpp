#include "model/body/rotation.h"
#include "model/body/skin.h"
#include "tests/support/expect_error.h"

#include <numbers>
#include <random>
#include <set>

namespace dm {
namespace {

TEST(Fixed, SineIsAccurateAtEveryAngle)
{
    for (int angle = -DM_TURN / 2; angle < DM_TURN / 2; ++angle)
        ASSERT_NEAR(fixed_sine(angle) * 0x1p-30, std::sin(angle * 2 * std::numbers::pi / DM_TURN), 1e-8);
    EXPECT_EQ(fixed_cosine(0), 1 << 30);
}

TEST(Fixed, AnglesSurviveAMatrix)
{
    std::mt19937 random(1);
    for (int round = 0; round < 1000; ++round) {
        const Angles angles{static_cast<int16_t>(random()), static_cast<int16_t>(round < 9 ? DM_TURN / 4 : random()),
                            static_cast<int16_t>(random())};
        ASSERT_EQ(matrix_to_angles(angles_to_matrix(angles), angles), angles);
    }
}

TEST(Human, IsClosedWithOneTopologyForAllShapes)
{
    const Mesh mesh = human_mesh();
    mesh.validate();
    std::set<std::pair<uint32_t, uint32_t>> edges;
    for (const Triangle& triangle : mesh.triangles)
        for (int corner = 0; corner < 3; ++corner)
            ASSERT_TRUE(edges.emplace(triangle[corner], triangle[(corner + 1) % 3]).second);
    for (const auto& [from, to] : edges)
        ASSERT_TRUE(edges.contains({to, from}));
    for (int factor = 0; factor < DM_SHAPE_COUNT; ++factor) {
        BodyShape shape = default_shape;
        shape[factor] = factor % 2 ? min_shape : max_shape;
        const Mesh changed = human_mesh(shape);
        EXPECT_TRUE(changed.triangles == mesh.triangles && changed.vertices != mesh.vertices) << shape_names[factor];
    }
}

TEST(Skin, RestLeavesTheMeshAndAKneeBendsBackwards)
{
    const auto mesh = Body{}.build();
    ActorPose pose = ActorPose::rest(mesh->joints);
    Surface surface;
    surface.add(mesh, pose);
    for (size_t index = 0; index < surface.vertices.size(); ++index)
        ASSERT_EQ(surface.vertices[index], mesh->vertices[index].position);
    EXPECT_EQ(surface.part(0), joint_neck);

    pose.joints[joint_left_knee].angles[1] = DM_TURN / 4;
    pose.scale = 2 * DM_SCALE_ONE;
    const std::vector<JointFrame> frames = pose_joints(mesh->joints, pose);
    EXPECT_NEAR(to_metres(frames[joint_left_ankle].position[2]), -0.82, 0.001);
    pose.joints.pop_back();
    EXPECT_TRUE(test::fails_with([&] { surface.add(mesh, pose); }, "17 joints, but its model has 18"));
}

TEST(SideData, PoseIsReadableFromC)
{
    Pose pose{{ActorPose::rest(human_skeleton(), 4), ActorPose::rest({Joint{"box"}}, 9)}};
    pose.actors[1].joints[0].angles = {1, -2, 3};
    Bytes data = pose.to_side_data();
    EXPECT_EQ(Pose::from_side_data(data), pose);
    const auto* stored = reinterpret_cast<const DMPose*>(data.data());
    const DMJointPose* joint = dm_pose_joint(stored, dm_pose_actor(stored, 1), 0);
    EXPECT_STREQ(joint->name, "box");
    EXPECT_EQ(joint->angles[1], -2);
    data.pop_back();
    EXPECT_TRUE(test::fails_with([&] { Pose::from_side_data(data); }, "cut short"));
}

TEST(SideData, ModelIsReadableFromCAndCached)
{
    const auto rigid =
        std::make_shared<const Mesh>(Mesh{{{"box"}}, {{{0, 0, 0}}, {{9, 0, 0}}, {{0, 9, 0}}}, {{0, 1, 2}}});
    Model model{{{1, default_shape, rigid}, {2}}};
    Bytes data = model.to_side_data();
    EXPECT_EQ(Model::from_side_data(data), model);
    const auto* stored = reinterpret_cast<const DMModel*>(data.data());
    EXPECT_EQ(dm_model_vertex(stored, dm_model_body(stored, 0), 1)->position[0], 9);
    EXPECT_EQ(dm_model_triangle(stored, dm_model_body(stored, 0), 0)[2], 2U);

    ModelCache cache;
    EXPECT_TRUE(cache.update(data));
    EXPECT_FALSE(cache.update(data));
    const auto kept = cache.mesh(1);
    model.bodies[1].shape[DM_SHAPE_HIP_GIRTH] = 5000;
    EXPECT_TRUE(cache.update(model.to_side_data()));
    EXPECT_EQ(cache.mesh(1), kept);
    EXPECT_TRUE(*cache.mesh(2) != human_mesh() && *cache.mesh(3) == human_mesh());

    data.back() = 1;
    EXPECT_TRUE(test::fails_with([&] { cache.update(data); }, "corner that does not exist"));
}

} // namespace
} // namespace dm
