#include "avcodec/modelvideo/shot_detector.h"

#include "avcodec/modelvideo/blocks.h"

namespace dm::modelvideo {
namespace {

/// A steady drift would otherwise make every frame a key frame. In between, the residual follows it.
constexpr int min_drift_frames = 12;

Plane<Color> block_means(const Picture& picture)
{
    Plane<Color> means(in_cells(picture.size(), block_shift));
    for_each_position(means.size(), [&](int column, int row) {
        for (int plane = 0; plane < plane_count; ++plane) {
            const Rect rect = clipped(block_rect(column, row, plane), picture.planes[plane].size());
            int sum = 0;
            for_each_position(rect, [&](int x, int y) { sum += picture.planes[plane](x, y); });
            means(column, row)[plane] = sum / (rect.width * rect.height);
        }
    });
    return means;
}

/// A view that had no picture and now has one counts too.
bool mostly_differ(const Plane<Color>& first, const Plane<Color>& second, int tolerance)
{
    if (first.empty() || second.empty())
        return first.empty() && !second.empty();
    int differing = 0;
    for_each_position(first.size(), [&](int x, int y) {
        differing +=
            !std::ranges::equal(first(x, y), second(x, y), [&](int a, int b) { return std::abs(a - b) <= tolerance; });
    });
    return 2 * differing > first.width() * first.height();
}

} // namespace

bool ShotDetector::starts_new_shot(const SourceFrame& frame, bool is_key)
{
    std::vector<Thumbnail> now(frame.views.size());
    bool is_new = false;
    ++since_key_;
    for (size_t view = 0; view < now.size(); ++view) {
        if (!frame.rig.views[view].missing)
            now[view] = block_means(frame.views[view]);
        else if (!is_key)
            now[view] = last_[view];
        if (is_key)
            continue;
        is_new |= mostly_differ(last_[view], now[view], 12) ||
                  (since_key_ >= min_drift_frames && mostly_differ(at_key_[view], now[view], 5));
    }
    last_ = std::move(now);
    if (is_key || is_new) {
        at_key_ = last_;
        since_key_ = 0;
    }
    return is_new;
}

} // namespace dm::modelvideo
