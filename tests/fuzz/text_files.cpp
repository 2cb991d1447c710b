// The input is the file itself. What is accepted is then used as the demuxer would.

#include "avformat/manifest.h"
#include "model/calibration/view_cameras.h"
#include "model/motion/bvh.h"
#include "model/motion/performance.h"
#include "model/viewpoint_path.h"
#include "tests/fuzz/targets.h"

namespace dm::test {
namespace {

void ignore(const std::string& /*warning*/) {}

void make_rig(const calibration::ViewCameras& cameras, const DepthEncoding& depth)
{
    Rig rig = Rig::single_view({640, 576});
    rig.depth = depth;
    for (const bool of_color : {false, true}) {
        rig.views[0].camera = cameras.at({1, 0, 1, 0, 0.02, {}}, of_color, rig.frame_size, ignore);
        Rig::from_side_data(rig.to_side_data());
    }
}

} // namespace

void fuzz_manifest(ByteSpan input)
{
    capture::looks_like_manifest(input);
    const capture::Manifest manifest = capture::parse_manifest(input, "input");
    for (const capture::ManifestView& view : manifest.views)
        make_rig({"view", view.camera, view.color_camera, nullptr, nullptr}, manifest.depth);
}

/// What follows a zero byte is the second file of a format that has two.
void fuzz_calibration(ByteSpan input)
{
    const auto end = std::ranges::find(input, 0);
    calibration::ReadOptions options;
    options.read_sibling = [&](const std::string& /*name*/) {
        return end == input.end() ? std::nullopt : std::optional(Bytes(end + 1, input.end()));
    };
    const auto read = std::make_shared<const calibration::Calibration>(
        calibration::read_calibration(Bytes(input.begin(), end), "input", options));
    // A file of poses alone needs a lens from elsewhere.
    calibration::Entry entry;
    entry.camera.K = {500, 0, 320, 0, 500, 288, 0, 0, 1};
    entry.intrinsics = calibration::Intrinsics::pixels;
    entry.overlay(calibration::match_views(*read, std::array<std::string, 1>{"0"}, ignore)[0]);
    make_rig({"view", entry, {}, nullptr, nullptr}, read->depth.value_or(DepthEncoding{}));
    make_rig({"view", entry, {}, read, nullptr}, {});
}

/// A model file, a BVH file or a viewpoint's path, by the first byte. Assimp's formats are not the project's to fuzz.
void fuzz_motion(ByteSpan input)
{
    const Bytes bytes(input.begin(), input.end());
    const int first = bytes.empty() ? 0 : bytes[0];
    if (first != '{' && first != 'H') {
        const ViewpointPath path(bytes, "input");
        (void)path.orbit(0.5);
        (void)path.place({}, 0.5);
        return;
    }
    const Asset asset{first == '{' ? "input.json" : "input.bvh", bytes};
    const Performance performance(first == '{' ? &asset : nullptr, first == '{' ? nullptr : &asset);
    for (const double time : {0.0, performance.duration() / 2}) {
        Pose::from_side_data(performance.pose_side_data(time));
        Model::from_side_data(performance.model_side_data(time));
    }
}

} // namespace dm::test
