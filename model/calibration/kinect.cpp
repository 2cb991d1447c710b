// The factory calibration of an Azure Kinect.

#include "model/calibration/readers.h"

namespace dm::calibration {
namespace {

/// A picture is the part at (x, y) of the sensor, binned or scaled to `sensor`.
struct KinectMode {
    Size picture;
    Size sensor;
    int x = 0;
    int y = 0;
};

constexpr std::array<KinectMode, 4> kinect_depth_modes{{{{320, 288}, {512, 512}, 96, 90},
                                                        {{640, 576}, {1024, 1024}, 192, 180},
                                                        {{512, 512}, {512, 512}, 0, 0},
                                                        {{1024, 1024}, {1024, 1024}, 0, 0}}};

/// K is left in fractions of the whole sensor.
Entry read_kinect_sensor(const Node& node)
{
    const Node parameters = node["Intrinsics"]["ModelParameters"];
    std::vector<double> p = parameters.numbers();
    if (p.size() != 14 && p.size() != 15)
        parameters.expected("14 or 15 numbers", p.size() > 15 ? ". Is there a decimal comma?" : "");
    const Node model = node["Intrinsics"]["ModelType"];
    if (!model.text().ends_with("BrownConrady") && !model.text().ends_with("Rational6KT"))
        model.expected("the BrownConrady or the Rational6KT model");
    const Size sensor = read_size(node["SensorWidth"], node["SensorHeight"]);
    if (sensor != Size{} && sensor.width * 9 == sensor.height * 16) {
        p[1] = (2304 * p[1] + 384) / 3072;
        p[3] = 2304 * p[3] / 3072;
    }
    Entry entry;
    set_lens(entry, pinhole(p[2], p[3], p[0], p[1]), {});
    entry.camera.distortion = {p[4], p[5], p[13], p[12], p[6], p[7], p[8], p[9]};
    set_pose(
        entry,
        {first_values<9>(node["Rt"]["Rotation"].numbers(9)), first_values<3>(node["Rt"]["Translation"].numbers(3))},
        node["Rt"].place());
    return entry;
}

Camera in_kinect_mode(Camera camera, const KinectMode& mode)
{
    const Matrix3 K = camera.K;
    camera.size = mode.picture;
    camera.K = pinhole(K[0] * mode.sensor.width, K[4] * mode.sensor.height, K[2] * mode.sensor.width - mode.x - 0.5,
                       K[5] * mode.sensor.height - mode.y - 0.5);
    return camera;
}

} // namespace

Calibration read_kinect(const Node& root)
{
    const Node cameras = root["CalibrationInformation"]["Cameras"];
    const auto sensor_at = [&](std::string_view location) {
        for (const Node& node : cameras.items())
            if (node["Location"].text().ends_with(location))
                return read_kinect_sensor(node);
        cameras.expected("a camera with the Location CALIBRATION_CameraLocation", location);
    };
    Entry entry = sensor_at("D0");
    entry.intrinsics = Intrinsics::kinect;
    entry.has_pose = false;
    entry.kinect_color = std::make_shared<Camera>(sensor_at("PV0").camera);
    return make_calibration("Azure Kinect", {entry}, true);
}

Camera kinect_camera(const Entry& entry, Size picture, const std::string& owner)
{
    const auto* depth_mode = std::ranges::find(kinect_depth_modes, picture, &KinectMode::picture);
    if (depth_mode != kinect_depth_modes.end())
        return in_kinect_mode(entry.camera, *depth_mode);
    const bool is_wide = picture.width * 9 == picture.height * 16;
    if (!is_wide && picture.width * 3 != picture.height * 4)
        fail_data(owner, ": no Azure Kinect mode has pictures of ", picture.width, "x", picture.height,
                  ", expected 320x288, 640x576, 512x512 or 1024x1024 for depth, and 16:9 or 4:3 for colour");
    const Size sensor{picture.width, picture.width * 3 / 4};
    Camera color = in_kinect_mode(*entry.kinect_color, {picture, sensor, 0, is_wide ? sensor.height / 8 : 0});
    Motion::of(color).after(Motion::of(entry.camera)).apply_to(color);
    return color;
}

} // namespace dm::calibration
