#include "model/body/rotation.h"
#include "model/motion/bvh.h"
#include "model/motion/mesh_import.h"
#include "model/motion/motion_import.h"
#include "model/motion/performance.h"
#include "model/motion/retarget.h"
#include "model/studio/stroll.h"
#include "tests/support/expect_error.h"
#include "tests/support/test_frame.h"

#include <numbers>
#include <random>

namespace dm {
namespace {

constexpr std::string_view lever_bvh = "HIERARCHY\nROOT base\n{\n"
                                       "OFFSET 0 0 0\n"
                                       "CHANNELS 4 Xposition Zrotation Xrotation Yrotation\n"
                                       "JOINT long arm {\nOFFSET 1 0 0\nCHANNELS 1 Zrotation\n"
                                       "End Site\n{\nOFFSET 2 0 0\n}\n}\n}\n"
                                       "MOTION\nFrames: 2\nFrame Time: .0333333\n"
                                       "0 0 0 0 0\n"
                                       "4 90 0 0 90\n";

Asset text_asset(const std::string& name, std::string_view text)
{
    return {name, {text.begin(), text.end()}};
}

Asset edited_lever(std::string_view from, std::string_view to)
{
    std::string text(lever_bvh);
    return text_asset("lever.bvh", text.replace(text.find(from), from.size(), to));
}

TEST(Bvh, IsReadAndResampled)
{
    const Motion motion = import_motion(text_asset("lever.txt", lever_bvh));
    const Track& track = motion.tracks.at(0);
    EXPECT_EQ(track.rest[1].name, "long arm");
    EXPECT_EQ(motion.frame_time, 1.0 / 30);
    EXPECT_TRUE(motion.sample(track, 9).joints[2].position.isApprox(Eigen::Vector3d(2, 1, 0)));
    const Placement halfway = motion.sample(track, 1.0 / 60).joints[0];
    EXPECT_NEAR(halfway.position.x(), 2, 1e-9);
    EXPECT_NEAR(Eigen::AngleAxisd(halfway.rotation).angle(), std::numbers::pi / 4, 1e-9);
}

TEST(Bvh, KeepsFramesBeyondTheAnnouncedCount)
{
    EXPECT_EQ(import_motion(edited_lever("Frames: 2", "Frames: 1")).tracks.at(0).frames.size(), 2U);
}

TEST(Bvh, ErrorsNameTheFileTheLineAndTheCause)
{
    for (const auto& [from, to, message] : std::vector<std::array<const char*, 3>>{
             {"4 90", "4 nan", "lever.bvh:19: "},
             {"4 90", "4 90,5", "comma"},
             {"4 90", "4", "lever.bvh:19: the frame has 4 numbers"},
             {"Frames: 2", "Frames: 3", "lever.bvh:16: it announces 3 frames, but 2 follow"},
             {"Frames: 2", "Frames: 1e12", "lever.bvh:16: the number of frames"},
             {".0333333", "0", "lever.bvh:17: the frame time"},
             {"1 Zrotation", "1 Wrotation", "lever.bvh:8: expected a channel"},
             {"}\nMOTION", "MOTION", "lever.bvh:14: expected JOINT"}}) {
        const Asset asset = edited_lever(from, to);
        EXPECT_TRUE(test::fails_with([&] { import_motion(asset); }, message));
    }
    for (size_t size = 0; size + 3 < lever_bvh.size(); ++size)
        EXPECT_TRUE(
            test::fails_with([&] { import_motion(text_asset("cut.bvh", lever_bvh.substr(0, size))); }, "cut.bvh"));
}

TEST(Performance, RefusesAMotionThatFitsNoSkeleton)
{
    const Asset motion = text_asset("lever.bvh", lever_bvh);
    EXPECT_TRUE(
        test::fails_with([&] { Performance(nullptr, &motion); }, "lever.bvh does not fit the model's skeleton"));
}

TEST(Performance, TakesAMeshWithNoSkinAsARigidObject)
{
    const Asset model = text_asset("tile.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n");
    const Mesh mesh = import_mesh(model);
    EXPECT_TRUE(mesh.joints.size() == 1 && mesh.vertices.size() == 4 && mesh.triangles.size() == 2);

    const Asset slide = text_asset("slide.bvh", "HIERARCHY\nROOT any\n{\nOFFSET 0 0 0\nCHANNELS 1 Zposition\n}\n"
                                                "MOTION\nFrames: 1\nFrame Time: 1\n2\n");
    EXPECT_EQ(Pose::from_side_data(Performance(&model, &slide).pose_side_data(0)).actors.at(0).translation,
              (Point{0, 0, 2 * DM_METRE}));

    const std::vector<Pose> poses{{{ActorPose::rest(human_skeleton())}}};
    const Asset walk = text_asset("walk.bvh", write_bvh({{0, human_skeleton()}}, poses, 1));
    EXPECT_TRUE(test::fails_with([&] { Performance(&model, &walk); }, "has no skin"));
}

TEST(Performance, ReadsOtherFilesOnlyThroughTheAsset)
{
    Asset model = text_asset("some/tile.obj", "mtllib paint.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 1 1 0\nf 1 2 3\n");
    model.open_beside = [](const std::string& name) {
        return name == "paint.mtl" ? std::optional(text_asset("", "newmtl red\nKd 1 0 0\n\n").bytes) : std::nullopt;
    };
    Appearance appearance;
    import_mesh(model, &appearance);
    EXPECT_EQ(appearance.materials.at(appearance.faces.at(0).material).color, (std::array{1.0F, 0.0F, 0.0F}));
}

TEST(Performance, ModelFileErrorsNameTheCause)
{
    for (const auto& [bodies, message] : std::vector<std::array<const char*, 2>>{
             {R"([{"shape": {"tail": 1}}])", "m.json: the built-in body has no proportion named 'tail'"},
             {R"([{"shape": {"hip_girth": 9}}])", "hip_girth is 9"},
             {R"([{"id": -1}])", "not a whole number in range"},
             {R"([{"shap": {}}])", "unknown key 'shap'"},
             {"\n[,]", "line 2"}}) {
        const Asset asset = text_asset("m.json", concat(R"({"depthmovie_model": 1, "bodies": )", bodies, "}"));
        EXPECT_TRUE(test::fails_with([&] { import_model(asset); }, message));
    }
}

TEST(Performance, GivesBackWhatWasRecorded)
{
    std::mt19937 random(1);
    Mesh mesh = human_mesh();
    mesh.joints[3].name = "long neck";
    mesh.joints[17].parent = 1; // so that the file's depth-first order is not the skeleton's
    Model model{{{2}, {5, default_shape, std::make_shared<const Mesh>(mesh)}}};
    PerformanceRecorder recorder;
    std::vector<std::array<Bytes, 2>> frames;
    for (int frame = 0; frame < 12; ++frame) {
        model.bodies[0].shape[DM_SHAPE_SHIN_LENGTH] = 3000 + frame / 5 * 777;
        Pose pose{{ActorPose::rest(human_skeleton(), 2), ActorPose::rest(mesh.joints, 5)}};
        for (ActorPose& actor : pose.actors) {
            actor.scale += frame * 1001;
            actor.translation[frame % 3] = static_cast<int32_t>(random() % max_coordinate);
            for (JointPose& joint : actor.joints)
                std::ranges::generate(joint.angles, [&] { return static_cast<int16_t>(random()); });
        }
        pose.actors.resize(frame % 3);
        frames.push_back({pose.to_side_data(), frame < 1 ? Bytes{} : model.to_side_data()});
        recorder.add_frame(frames.back()[0], frames.back()[1]);
    }
    constexpr double frame_time = 1001.0 / 30000;
    const Asset model_file = text_asset("model.json", recorder.model_file(frame_time));
    const Asset motion_file = text_asset("motion.bvh", recorder.motion_file(frame_time));
    const Performance performance(&model_file, &motion_file);
    for (int frame = 0; frame < 12; ++frame) {
        EXPECT_TRUE(performance.pose_side_data(frame * frame_time) == frames[frame][0]) << frame;
        EXPECT_TRUE(performance.model_side_data(frame * frame_time) == frames[frame][1]) << frame;
    }
    EXPECT_TRUE(performance.pose_side_data(12 * frame_time).empty());
}

TEST(Retarget, NeedsNoNamesAndKeepsTheMotionsWorld)
{
    // The built-in skeleton as another tool might store it: nameless, in centimetres, with z up, and a fifth larger.
    const Skeleton human = human_skeleton();
    const Eigen::Quaterniond z_up(Eigen::AngleAxisd(std::numbers::pi / 2, Eigen::Vector3d::UnitX()));
    RestPose rest = rest_pose_of(human);
    for (RestJoint& joint : rest)
        joint = {"", joint.parent, 120 * (z_up * joint.position)};
    const ActorPose original = stroll(human, 2.2);
    Posture posture = posture_of(human, original);
    for (Placement& joint : posture.joints)
        joint = {z_up * joint.rotation * z_up.conjugate(), 120 * (z_up * joint.position)};

    const Posture captured = posture_of(human, Retargeter(rest, human, Staging::captured, "m")(posture, 0));
    const Posture upright = posture_of(human, Retargeter(rest, human, Staging::upright, "m")(posture, 0));
    for (int joint = 0; joint < human_joint_count; ++joint) {
        EXPECT_LT((captured.joints[joint].position - posture.joints[joint].position / 100).norm(), 0.001) << joint;
        EXPECT_LT((upright.joints[joint].position - posture_of(human, original).joints[joint].position).norm(), 0.001)
            << joint;
    }
}

TEST(Retarget, PointsEveryRealActorsLimbsAsEveryRealMotionDoes)
{
    if (test::data_folder().empty())
        GTEST_SKIP() << "the real actors are absent";
    std::vector<Skeleton> skeletons{human_skeleton()};
    for (const char* name : {"CesiumMan.glb", "Male_Adult_04.fbx", "human-male.glb", "rb_female_adult_10.glb"})
        skeletons.push_back(import_mesh(Asset::from_path(test::data_folder() / "actors" / name)).joints);
    for (const char* name :
         {"motion/05_20-mb.bvh", "motion/94_01.bvh", "motion/pirouette.bvh", "actors/CesiumMan.glb"}) {
        const Motion motion = import_motion(Asset::from_path(test::data_folder() / name));
        const Posture source = motion.sample(motion.tracks[0], 1.234);
        const Humanoid from = find_humanoid(motion.tracks[0].rest).value_or(Humanoid{});
        for (const Skeleton& skeleton : skeletons) {
            const Humanoid to = find_humanoid(rest_pose_of(skeleton)).value_or(Humanoid{});
            EXPECT_TRUE(from.axes(1, 1) == 1 && to.axes(1, 1) == 1 && to.joints[joint_left_knee] > 0);
            const Posture moved =
                posture_of(skeleton, Retargeter(motion.tracks[0].rest, skeleton, Staging::captured, name)(source, 0));
            for (const int role : {joint_left_shoulder, joint_right_elbow, joint_right_hip, joint_left_knee}) {
                const auto direction = [&](const Posture& posture, const Humanoid& body) -> Eigen::Vector3d {
                    return (posture.joints[body.joints[role + 1]].position - posture.joints[body.joints[role]].position)
                        .normalized();
                };
                EXPECT_GT(direction(source, from).dot(direction(moved, to)), 0.9999)
                    << name << " on " << skeleton[0].name;
            }
        }
    }
}

TEST(Humanoid, FindsTheJointsThatRealRigsName)
{
    if (test::data_folder().empty())
        GTEST_SKIP() << "the real actors are absent";
    const auto left_side = [](const RestPose& rest) {
        std::string names;
        for (const int role : {joint_chest, joint_neck, joint_left_collar, joint_left_elbow, joint_left_knee})
            names += rest.at(find_humanoid(rest).value_or(Humanoid{}).joints[role]).name + ",";
        return names;
    };
    const auto motion = [](const char* name) {
        return import_motion(Asset::from_path(test::data_folder() / name)).tracks[0].rest;
    };
    EXPECT_EQ(left_side(motion("motion/05_20-mb.bvh")), "Spine1,Head,LeftShoulder,LeftForeArm,LeftLeg,");
    EXPECT_EQ(left_side(motion("motion/pirouette.bvh")), "chest,head,lCollar,lForeArm,lShin,");
    EXPECT_EQ(
        left_side(rest_pose_of(import_mesh(Asset::from_path(test::data_folder() / "actors/Male_Adult_04.fbx")).joints)),
        "Bip01 Spine2,Bip01 Head,Bip01 L Clavicle,Bip01 L Forearm,Bip01 L Calf,");
}

} // namespace
} // namespace dm
