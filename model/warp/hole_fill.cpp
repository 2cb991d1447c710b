#include "model/warp/hole_fill.h"

#include <array>
#include <cmath>
#include <cstring>
#include <span>

namespace dm::warp {
namespace {

/// Visits each x where `here` is known and `next` is a hole. Most blocks have none, and are skipped at once.
template <class Visit>
void for_each_rim(const float* here, const float* next, int count, const Visit& visit)
{
    constexpr int block = 64;
    const auto is_rim = [&](int x) { return static_cast<int>(here[x] > 0) & static_cast<int>(next[x] == 0); };
    for (int begin = 0; begin < count; begin += block) {
        const int end = std::min(begin + block, count);
        int any = 0;
        for (int x = begin; x < end; ++x)
            any |= is_rim(x);
        for (int x = begin; any && x < end; ++x)
            if (is_rim(x))
                visit(x);
    }
}

void carry_down_columns(const float* depth, std::span<float> carried)
{
    for (size_t x = 0; x < carried.size(); ++x) {
        const float here = depth[x];
        const float before = carried[x];
        carried[x] = here > 0 ? here : before;
    }
}

void raise_row(std::span<const float> values, float* row)
{
    std::transform(values.begin(), values.end(), row, row, [](float a, float b) { return a > b ? a : b; });
}

void fill_depth_row(const float* depth, int width, float farthest, float* filled)
{
    for (int x = 0; x < width; ++x) {
        if (depth[x] > 0)
            continue;
        const int begin = x;
        while (x < width && !(depth[x] > 0))
            ++x;
        const float side = std::max(begin > 0 ? depth[begin - 1] : farthest, x < width ? depth[x] : farthest);
        for (int hole = begin; hole < x; ++hole)
            filled[hole] = std::max(filled[hole], side);
    }
}

/// One pass over the holes. It reads only known pixels, so the order does not matter.
class ColorFiller {
public:
    ColorFiller(PlaneView<const float> depth, PlaneView<const uint8_t> known, PlaneView<Rgb> picture)
        : depth_(depth), known_(known), picture_(picture), columns_(known.width())
    {
    }

    /// The holes that had no known pixel in their row or column.
    std::vector<std::array<int, 2>> run()
    {
        std::vector<std::array<int, 2>> left_over;
        const int width = known_.width();
        for (int y = 0; y < known_.height(); ++y) {
            const uint8_t* row = known_.row(y);
            for (int end = 0; const void* hole = std::memchr(row + end, 0, width - end);) {
                const auto begin = static_cast<int>(static_cast<const uint8_t*>(hole) - row);
                end = static_cast<int>(std::find(row + begin, row + width, 1) - row);
                for (int x = begin; x < end; ++x)
                    if (!paint(x, y, begin - 1, end))
                        left_over.push_back({x, y});
            }
        }
        return left_over;
    }

private:
    struct Gap {
        int above = -1;
        int below = 0;
    };
    struct Donor {
        float depth = 0; // 0: the picture ends first
        Rgb color;
        float weight = 0;
    };

    [[nodiscard]] bool is_known(int x, int y) const
    {
        return x >= 0 && y >= 0 && x < known_.width() && y < known_.height() && known_(x, y);
    }

    [[nodiscard]] Donor donor(int x, int y, int step_x, int step_y, int distance) const
    {
        if (!is_known(x, y))
            return {};
        // The rim of a hole often holds some of the colour that hid it.
        constexpr int inset = 3;
        const bool can_inset = is_known(x + inset * step_x, y + inset * step_y) &&
                               depth_(x + inset * step_x, y + inset * step_y) > same_layer * depth_(x, y) &&
                               same_layer * depth_(x + inset * step_x, y + inset * step_y) < depth_(x, y);
        return {depth_(x, y), can_inset ? picture_(x + inset * step_x, y + inset * step_y) : picture_(x, y),
                1 / static_cast<float>(distance)};
    }

    bool paint(int x, int y, int left, int right)
    {
        Gap& gap = columns_[x];
        if (gap.below <= y) {
            gap = {y - 1, y + 1};
            while (gap.below < known_.height() && !known_(x, gap.below))
                ++gap.below;
        }
        const std::array donors{donor(left, y, -1, 0, x - left), donor(right, y, 1, 0, right - x),
                                donor(x, gap.above, 0, -1, y - gap.above), donor(x, gap.below, 0, 1, gap.below - y)};
        const float farthest = std::max({donors[0].depth, donors[1].depth, donors[2].depth, donors[3].depth});
        if (farthest == 0)
            return false;
        std::array<float, 4> sum{};
        for (const Donor& from : donors) {
            const float weight = from.depth > same_layer * farthest ? from.weight : 0;
            sum = {sum[0] + weight * from.color.r, sum[1] + weight * from.color.g, sum[2] + weight * from.color.b,
                   sum[3] + weight};
        }
        const auto mean = [&, scale = 1 / sum[3]](int channel) {
            return static_cast<uint8_t>(std::min(sum[channel] * scale + 0.5F, 255.0F));
        };
        picture_(x, y) = {mean(0), mean(1), mean(2)};
        return true;
    }

    static constexpr float same_layer = 0.9F;

    PlaneView<const float> depth_;
    PlaneView<const uint8_t> known_;
    PlaneView<Rgb> picture_;
    std::vector<Gap> columns_;
};

} // namespace

void close_cracks(PlaneView<float> depth, int widest, float tolerance)
{
    // From a known pixel into the hole that follows it.
    const auto bridge = [&](float* from, ptrdiff_t step, int room) {
        int length = 2;
        while (length <= std::min(room, widest + 1) && from[length * step] == 0)
            ++length;
        if (length > std::min(room, widest + 1) || std::abs(from[length * step] - *from) > tolerance * *from)
            return;
        for (int index = 1; index < length; ++index)
            from[index * step] =
                *from + (from[length * step] - *from) * static_cast<float>(index) / static_cast<float>(length);
    };
    const ptrdiff_t stride = depth.stride_bytes() / static_cast<ptrdiff_t>(sizeof(float));
    for (int y = 0; y < depth.height(); ++y) {
        float* row = depth.row(y);
        for_each_rim(row, row + 1, depth.width() - 1, [&](int x) { bridge(row + x, 1, depth.width() - 1 - x); });
        if (y + 1 < depth.height())
            for_each_rim(row, row + stride, depth.width(),
                         [&](int x) { bridge(row + x, stride, depth.height() - 1 - y); });
    }
}

float fill_depth_holes(PlaneView<const float> depth, PlaneView<float> filled)
{
    std::vector<float> carried(depth.width());
    for (int y = 0; y < depth.height(); ++y)
        raise_row(std::span(depth.row(y), carried.size()), carried.data());
    const float measured = std::ranges::max(carried);
    const float farthest = measured > 0 ? 1.01F * measured : 1;

    std::ranges::fill(carried, farthest);
    for (int y = 0; y < depth.height(); ++y) {
        carry_down_columns(depth.row(y), carried);
        std::ranges::copy(carried, filled.row(y));
    }
    std::ranges::fill(carried, farthest);
    for (int y = depth.height() - 1; y >= 0; --y) {
        carry_down_columns(depth.row(y), carried);
        raise_row(carried, filled.row(y));
        fill_depth_row(depth.row(y), depth.width(), farthest, filled.row(y));
    }
    return farthest;
}

void fill_color_holes(PlaneView<const float> depth, PlaneView<uint8_t> known, PlaneView<Rgb> picture)
{
    const auto left_over = ColorFiller(depth, known, picture).run();
    if (left_over.empty())
        return;
    // Whole rows and columns are painted now, so a second pass reaches the rest.
    known.fill(1);
    for (const auto& [x, y] : left_over)
        known(x, y) = 0;
    ColorFiller(depth, known, picture).run();
}

} // namespace dm::warp
