// The fields that ffprobe prints for the project's side data.

#include "avutil/api.h"
#include "model/rig.h"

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

} // namespace
} // namespace dm

void dm_describe_side_data(const char* name, const uint8_t* data, size_t size, void* opaque, DMPrintField print)
{
    const std::string_view kind = name ? name : "";
    try {
        if (kind == "Camera rig")
            dm::describe_rig(dm::Rig::from_side_data({data, size}), {opaque, print});
    } catch (const std::exception& error) {
        print(opaque, "error", error.what(), 0);
    }
}
