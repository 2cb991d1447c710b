#include "avutil/clear.h"

#include "avutil/clear_glue.h"
#include "avutil/host.h"

namespace dm {

void clear_rect(const Frame& frame, const Rect& rect, const Rig& rig)
{
    if (frame.format().family == DM_PIXELS_GRAY) {
        const Plane<uint16_t> row({rect.width, 1}, rig.content == DM_CONTENT_DEPTH ? rig.depth.hole() : 0);
        frame.set_depth({row.row(0), rect.width, rect.height, 0}, rect.x, rect.y);
    } else {
        check_status(dm_fill_black(&frame.raw(), rect.x, rect.y, rect.width, rect.height), "clear a view");
    }
}

void clear_unfilled_cells(const Frame& frame, const Rig& rig)
{
    Size cell;
    for (const View& view : rig.views)
        cell = {std::max(cell.width, view.rect.width), std::max(cell.height, view.rect.height)};
    size_t index = 0;
    for (int y = 0; y < rig.frame_size.height; y += cell.height)
        for (int x = 0; x < rig.frame_size.width; x += cell.width, ++index)
            if (index >= rig.views.size() || rig.views[index].missing || rig.views[index].rect.size() != cell)
                clear_rect(frame, {x, y, cell.width, cell.height}, rig);
}

bool can_tile(const DMPixelFormat& format, const Rig& rig)
{
    const auto is_aligned = [&](const View& view) {
        return view.rect.x % (1 << format.shift_x[1]) == 0 && view.rect.y % (1 << format.shift_y[1]) == 0;
    };
    return format.family != DM_PIXELS_OTHER && std::ranges::all_of(rig.views, is_aligned);
}

} // namespace dm
