#pragma once

#include "model/plane.h"

namespace dm::proxydepth {

/// Calls visit(x, y, length) for each run of pixels that none of the rectangles covers. They must not overlap.
template <class Visit>
void for_each_gap(Size frame, std::vector<Rect> rects, const Visit& visit)
{
    rects.push_back({frame.width, 0, 0, frame.height});
    std::ranges::sort(rects, {}, &Rect::x);
    for (int y = 0; y < frame.height; ++y) {
        int x = 0;
        for (const Rect& rect : rects) {
            if (y < rect.y || y >= rect.y + rect.height)
                continue;
            if (rect.x > x)
                visit(x, y, rect.x - x);
            x = rect.x + rect.width;
        }
    }
}

} // namespace dm::proxydepth
