#include "avfilter/color_rig.h"

namespace dm {
namespace {

/// The same grid at another resolution; none if the shape differs or a view would not start and end on whole pixels.
std::optional<Rig> resized_rig(Rig rig, Size size)
{
    const Size old = rig.frame_size;
    rig.frame_size = size;
    const auto padded = [](int side) { return side + side % 2; }; // as 4:2:0 encoders need
    if (size == old || size == Size{padded(old.width), padded(old.height)})
        return rig;
    if (int64_t{size.width} * old.height != int64_t{size.height} * old.width)
        return std::nullopt;
    for (View& view : rig.views)
        for (int* value : {&view.rect.x, &view.rect.y, &view.rect.width, &view.rect.height}) {
            if (int64_t{*value} * size.width % old.width != 0)
                return std::nullopt;
            *value = static_cast<int>(int64_t{*value} * size.width / old.width);
        }
    return rig;
}

} // namespace

Rig ColorRigFinder::find(const Frame& color, const Rig& depth_rig)
{
    if (!color.side_data(DM_SIDE_RIG).empty()) {
        Rig rig = color.rig();
        if (rig.content == DM_CONTENT_ATLAS)
            fail_usage(
                "the colour input is a texture atlas, not camera pictures: draw it with proxyrender=output=texture");
        return rig;
    }
    std::optional<Rig> rig = resized_rig(depth_rig, color.size());
    if (!rig)
        fail_usage("the colour input has no camera rig, and its size, ", color.size().width, "x", color.size().height,
                   ", does not fit the depth's grid of ", depth_rig.frame_size.width, "x", depth_rig.frame_size.height,
                   ": attach its cameras with setrig=file=capture.json");
    if (!has_warned_)
        host_.log(DM_LOG_WARNING, "the colour input has no camera rig, so it is taken to be registered to the depth. "
                                  "If it has cameras of its own, attach them with setrig");
    has_warned_ = true;
    rig->content = DM_CONTENT_COLOR;
    return *rig;
}

Rig depth_rig_of(const Frame& depth)
{
    Rig rig = depth.rig();
    if (rig.content != DM_CONTENT_DEPTH)
        fail_usage("the depth input is a mask or a picture, not depth: check the order of the inputs");
    require_depth_format(depth.format());
    return rig;
}

} // namespace dm
