// These checksums are the stream format. If one changes, existing files no longer decode.

#include "avcodec/common/model_coder.h"
#include "avcodec/common/pose_coder.h"
#include "model/body/proxy_depth.h"

#include <gtest/gtest.h>
#include <zlib.h>

namespace dm {
namespace {

template <class T>
uint32_t checksum(const std::vector<T>& values)
{
    return crc32_z(0, reinterpret_cast<const Bytef*>(values.data()), values.size() * sizeof(T));
}

BodyShape uneven_shape()
{
    BodyShape shape{};
    for (int index = 0; index < DM_SHAPE_COUNT; ++index)
        shape[index] = 3000 + index * 977 % 2500;
    return shape;
}

ActorPose twisted_pose(int frame)
{
    ActorPose pose = ActorPose::rest(human_skeleton());
    pose.scale = 70001;
    for (int index = 0; index < 3 * human_joint_count; ++index)
        pose.joints[index / 3].angles[index % 3] =
            static_cast<int16_t>(index * 2711 % 12000 - 6000 + frame * frame * index);
    return pose;
}

TEST(Conformance, BuiltInBody)
{
    EXPECT_EQ(checksum(human_mesh().triangles), 3853978807U);
    EXPECT_EQ(checksum(human_mesh(uneven_shape()).vertices), 3762000362U);
}

TEST(Conformance, Drawings)
{
    Surface surface;
    surface.add(Body{0, uneven_shape()}.build(), twisted_pose(0));
    std::vector<uint32_t> checksums;
    for (const double distance : {2.5, 0.1})
        for (const DMDepthMapping mapping : {DM_DEPTH_LINEAR, DM_DEPTH_INVERSE_Z, DM_DEPTH_INVERSE_WORLD_Z}) {
            const Camera camera{{320, 288},
                                {250.3, 0.1, 160.2, 0, 251.7, 141.9, 0, 0, 1},
                                {1, 0, 0, 0, -1, 0, 0, 0, -1},
                                {0.01, 0.9, distance},
                                {0.5, -0.1, 0.001, -0.002, 0.01, 0.8, 0.02, 0.001}};
            Raster raster;
            raster.draw(surface, FixedCamera(camera, {200, 288}));
            Plane<uint16_t> codes({200, 288});
            FixedDepthEncoding({mapping, 0.001, 0.05, 6}, 16).draw(raster, surface, codes);
            checksums.push_back(checksum(std::vector(codes.begin(), codes.end())));
        }
    EXPECT_EQ(checksum(checksums), 60769889U);
}

TEST(Conformance, Chunks)
{
    const Model model{{{0, uneven_shape()}, {3, default_shape, std::make_shared<const Mesh>(human_mesh())}}};
    EXPECT_EQ(checksum(encode_model(model, {})), 1316796175U);
    PoseCoder coder;
    std::vector<uint32_t> checksums(8);
    for (int frame = 0; frame < 8; ++frame)
        checksums[frame] = checksum(coder.encode({{twisted_pose(frame)}}, model, PosePacking::predicted));
    EXPECT_EQ(checksum(checksums), 449090397U);
}

} // namespace
} // namespace dm
