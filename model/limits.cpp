#include "model/limits.h"

#include "model/error.h"

namespace dm {

void check_frame_size(int64_t width, int64_t height)
{
    if (width < 1 || height < 1 || width > max_frame_side || height > max_frame_side ||
        width * height > max_frame_pixels)
        fail_data("a frame of ", width, "x", height, " is outside the limits: 1 to ", max_frame_side,
                  " pixels a side and ", max_frame_pixels, " in all");
}

void check_view_count(int64_t count)
{
    if (count < 1 || count > max_views)
        fail_data(count, " views are outside the limit of 1 to ", max_views);
}

} // namespace dm
