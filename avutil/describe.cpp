// The fields that ffprobe prints for the project's side data.

#include "avutil/api.h"
#include "model/body/model.h"
#include "model/body/pose.h"
#include "model/rig.h"

#include <cmath>

namespace dm {
namespace {

class FieldPrinter {
public:
    FieldPrinter(void* opaque, DMPrintField print) : opaque_(opaque), print_(print) {}

    template <class T>
    void operator()(const std::string& key, const T& value) const
    {
        print_(opaque_, key.c_str(), concat(value).c_str(), std::is_integral_v<T>);
    }

private:
    void* opaque_;
    DMPrintField print_;
};

void describe_depth_encoding(const DepthEncoding& depth, const FieldPrinter& print)
{
    print("depth_unit", depth.unit);
    print("depth_mapping", depth.mapping == DM_DEPTH_LINEAR ? "linear" : "inverse");
    if (depth.mapping != DM_DEPTH_LINEAR) {
        print("depth_axis", depth.mapping == DM_DEPTH_INVERSE_Z ? "z" : "world_z");
        print("depth_near", depth.near);
        print("depth_far", depth.far);
    }
    if (depth.reshaping != Reshaping{}) {
        print("depth_alpha", depth.reshaping.alpha);
        print("depth_floor", depth.reshaping.floor);
    }
    print("invalid", number_text(std::vector<double>(depth.invalid.begin(), depth.invalid.end())));
}

void describe_view(const View& view, const std::string& prefix, const FieldPrinter& print)
{
    print(prefix + "name", view.name);
    print(prefix + "x", view.rect.x);
    print(prefix + "y", view.rect.y);
    print(prefix + "width", view.rect.width);
    print(prefix + "height", view.rect.height);
    print(prefix + "missing", view.missing ? 1 : 0);
    if (!view.camera)
        return;
    print(prefix + "camera_size", concat(view.camera->size.width, "x", view.camera->size.height));
    print(prefix + "K", number_text(view.camera->K));
    print(prefix + "R", number_text(view.camera->R));
    print(prefix + "t", number_text(view.camera->t));
    if (view.camera->has_distortion())
        print(prefix + "distortion", number_text(view.camera->distortion));
}

void describe_rig(const Rig& rig, const FieldPrinter& print)
{
    constexpr std::array contents{"depth", "color", "mask", "atlas"};
    print("content", contents[rig.content]);
    print("frame_width", rig.frame_size.width);
    print("frame_height", rig.frame_size.height);
    describe_depth_encoding(rig.depth, print);
    print("views", rig.views.size());
    for (size_t index = 0; index < rig.views.size(); ++index)
        describe_view(rig.views[index], concat("view", index, "_"), print);
}

/// Rounded to as few decimals as tell all fixed-point values apart.
template <class Triple>
std::string triple_text(const Triple& values, double unit, double steps_per_unit)
{
    std::array<double, 3> rounded{};
    for (int axis = 0; axis < 3; ++axis)
        rounded[axis] = std::round(values[axis] * unit * steps_per_unit) / steps_per_unit;
    return number_text(rounded);
}

void describe_pose(const Pose& pose, const FieldPrinter& print)
{
    print("actors", pose.actors.size());
    for (size_t index = 0; index < pose.actors.size(); ++index) {
        const ActorPose& actor = pose.actors[index];
        const std::string prefix = concat("actor", index, "_");
        print(prefix + "id", actor.id);
        print(prefix + "translation", triple_text(actor.translation, to_metres(1), 1e5));
        print(prefix + "scale", static_cast<double>(actor.scale) / DM_SCALE_ONE);
        print(prefix + "joints", actor.joints.size());
        // Names are values, not keys: they may repeat, or hold anything.
        for (size_t joint = 0; joint < actor.joints.size(); ++joint) {
            print(concat(prefix, "joint", joint, "_name"), actor.joints[joint].name);
            print(concat(prefix, "joint", joint, "_angles"),
                  triple_text(actor.joints[joint].angles, to_degrees(1), 1e3));
        }
    }
}

void describe_model(const Model& model, const FieldPrinter& print)
{
    print("bodies", model.bodies.size());
    for (size_t index = 0; index < model.bodies.size(); ++index) {
        const Body& body = model.bodies[index];
        const std::string prefix = concat("body", index, "_");
        print(prefix + "id", body.id);
        print(prefix + "kind", body.mesh ? "mesh" : "built-in");
        if (body.mesh) {
            print(prefix + "joints", body.mesh->joints.size());
            print(prefix + "vertices", body.mesh->vertices.size());
            print(prefix + "triangles", body.mesh->triangles.size());
        } else {
            for (size_t factor = 0; factor < shape_names.size(); ++factor)
                print(concat(prefix, shape_names[factor]), static_cast<double>(body.shape[factor]) / DM_SHAPE_ONE);
        }
    }
}

} // namespace
} // namespace dm

void dm_describe_side_data(const char* name, const uint8_t* data, size_t size, void* opaque, DMPrintField print)
{
    const std::string_view kind = name ? name : "";
    try {
        if (kind == "Camera rig")
            dm::describe_rig(dm::Rig::from_side_data({data, size}), {opaque, print});
        else if (kind == "Proxy pose")
            dm::describe_pose(dm::Pose::from_side_data({data, size}), {opaque, print});
        else if (kind == "Proxy model")
            dm::describe_model(dm::Model::from_side_data({data, size}), {opaque, print});
    } catch (const std::exception& error) {
        print(opaque, "error", error.what(), 0);
    }
}
