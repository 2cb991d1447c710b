#include "avcodec/modelvideo/stream.h"

#include "avcodec/common/chunk.h"
#include "model/limits.h"

namespace dm::modelvideo {
namespace {

PlaneView<uint8_t> view_plane(const Frame& frame, const Rect& rect, int plane)
{
    const Size size = in_cells(rect.size(), plane_shift(plane));
    return frame.plane<uint8_t>(plane).crop(
        {rect.x >> plane_shift(plane), rect.y >> plane_shift(plane), size.width, size.height});
}

} // namespace

Bytes Header::payload() const
{
    Bytes bytes;
    for (const int field :
         {format_version, size.width, size.height, color_range, color_space, carries ? 1 : 0, value_step})
        ByteWriter(bytes).varint(field);
    return bytes;
}

Header Header::read(ByteSpan payload)
{
    ByteReader reader(payload, "the header");
    check_format_version(reader.varint(), format_version);
    Header header;
    header.size.width = reader.ranged(1, max_frame_side, "the width");
    header.size.height = reader.ranged(1, max_frame_side, "the height");
    header.color_range = reader.ranged(0, 2, "the colour range");
    header.color_space = reader.ranged(0, 17, "the colour space");
    header.carries = reader.ranged(0, 1, "the flags") != 0;
    header.value_step = reader.ranged(1, 255, "the step of residual values");
    return header;
}

ViewState::ViewState(Picture decoded_background, const Header& header)
    : background(std::move(decoded_background)), residual(!header.carries)
{
}

void ViewState::start_picture(const View& view, int view_index, const Surface& surface, const Appearance& appearance)
{
    std::swap(previous, picture);
    picture = background;
    shows_actors = view.camera && !surface.actors.empty();
    if (shows_actors) {
        raster.draw(surface, FixedCamera(view));
        appearance.draw(surface, raster, view_index, picture);
    }
}

bool same_layout(const Rig& first, const Rig& second)
{
    return first.frame_size == second.frame_size &&
           std::ranges::equal(first.views, second.views, {}, &View::rect, &View::rect);
}

Picture load_view(const Frame& frame, const Rect& rect)
{
    Picture picture;
    for (int plane = 0; plane < plane_count; ++plane)
        picture.planes[plane] = Plane<uint8_t>(PlaneView<const uint8_t>(view_plane(frame, rect, plane)));
    return picture;
}

void store_view(const Picture& picture, const Frame& frame, const Rect& rect)
{
    for (int plane = 0; plane < plane_count; ++plane)
        view_plane(frame, rect, plane).copy_from(picture.planes[plane]);
}

} // namespace dm::modelvideo
