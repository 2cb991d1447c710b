#include "model/limits.h"
#include "model/rig.h"

namespace dm {
namespace {

View view_from_struct(const DMView& stored)
{
    View view{std::string(stored.name, strnlen(stored.name, DM_NAME_SIZE)),
              {stored.x, stored.y, stored.width, stored.height},
              std::nullopt,
              (stored.flags & DM_VIEW_MISSING) != 0};
    if (stored.flags & DM_VIEW_HAS_CAMERA) {
        const DMCamera& camera = stored.camera;
        view.camera = Camera{{camera.width, camera.height},
                             std::to_array(camera.K),
                             std::to_array(camera.R),
                             std::to_array(camera.t),
                             std::to_array(camera.distortion)};
    }
    return view;
}

DMView view_to_struct(const View& view)
{
    DMView stored{};
    view.name.copy(stored.name, DM_NAME_SIZE - 1);
    stored.x = view.rect.x;
    stored.y = view.rect.y;
    stored.width = view.rect.width;
    stored.height = view.rect.height;
    stored.flags = (view.camera ? DM_VIEW_HAS_CAMERA : 0) | (view.missing ? DM_VIEW_MISSING : 0);
    if (view.camera) {
        stored.camera.width = view.camera->size.width;
        stored.camera.height = view.camera->size.height;
        std::ranges::copy(view.camera->K, stored.camera.K);
        std::ranges::copy(view.camera->R, stored.camera.R);
        std::ranges::copy(view.camera->t, stored.camera.t);
        std::ranges::copy(view.camera->distortion, stored.camera.distortion);
    }
    return stored;
}

} // namespace

Rig Rig::from_side_data(ByteSpan data)
{
    constexpr const char* what = "the camera rig";
    const auto header = ByteReader(data, what).fixed<DMRig>();
    if (header.header_size < sizeof(DMRig) || header.view_size < sizeof(DMView) || header.content > DM_CONTENT_ATLAS ||
        header.depth_mapping > DM_DEPTH_INVERSE_WORLD_Z || header.invalid_count > DM_MAX_INVALID_VALUES)
        fail_data(what, " has a malformed header");
    check_view_count(header.view_count);

    Rig rig{{header.frame_width, header.frame_height},
            static_cast<DMContent>(header.content),
            {static_cast<DMDepthMapping>(header.depth_mapping), header.depth_unit, header.depth_near, header.depth_far,
             std::vector<uint16_t>(header.invalid, header.invalid + header.invalid_count),
             Reshaping{header.depth_alpha, header.depth_floor, header.depth_was_linear != 0}},
            {}};
    ByteReader reader(data, what);
    reader.bytes(header.header_size);
    for (uint32_t index = 0; index < header.view_count; ++index)
        rig.views.push_back(view_from_struct(ByteReader(reader.bytes(header.view_size), what).fixed<DMView>()));
    rig.validate();
    return rig;
}

Bytes Rig::to_side_data() const
{
    validate();
    DMRig header{};
    header.header_size = sizeof(DMRig);
    header.view_size = sizeof(DMView);
    header.view_count = static_cast<uint32_t>(views.size());
    header.frame_width = frame_size.width;
    header.frame_height = frame_size.height;
    header.content = content;
    header.depth_mapping = depth.mapping;
    header.invalid_count = static_cast<uint32_t>(depth.invalid.size());
    std::ranges::copy(depth.invalid, header.invalid);
    header.depth_unit = depth.unit;
    header.depth_near = depth.near;
    header.depth_far = depth.far;
    header.depth_alpha = depth.reshaping.alpha;
    header.depth_floor = depth.reshaping.floor;
    header.depth_was_linear = depth.reshaping.was_linear;

    Bytes data;
    ByteWriter writer(data);
    writer.fixed(header);
    for (const View& view : views)
        writer.fixed(view_to_struct(view));
    return data;
}

} // namespace dm
