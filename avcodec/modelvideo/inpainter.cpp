#include "avcodec/modelvideo/inpainter.h"

#include "avcodec/modelvideo/kernels.h"

#include <unordered_map>

namespace dm::modelvideo {
namespace {

/// Coarse levels are cheap, and must settle the long distances.
int sweep_count(size_t level)
{
    return 4 << level;
}

template <class T>
T fraction(int64_t numerator, int64_t denominator)
{
    if constexpr (std::is_integral_v<T>)
        return static_cast<T>((numerator * 32768 + denominator / 2) / denominator);
    else
        return static_cast<T>(numerator) / static_cast<T>(denominator);
}

/// Bilinear, between cell centres, with zeros around.
template <class T>
void prolong(const Grid<T>& coarse, Grid<T>& fine)
{
    for (int y = 0; y < fine.height(); ++y) {
        const T* near = coarse.row(y / 2);
        const T* far = coarse.row(y / 2 + (y % 2 != 0 ? 1 : -1));
        T* out = fine.row(y);
        for (int x = 0, width = coarse.width(); x < width; ++x) {
            const auto middle = 9 * near[x] + 3 * far[x];
            const auto left = middle + 3 * near[x - 1] + far[x - 1];
            const auto right = middle + 3 * near[x + 1] + far[x + 1];
            if constexpr (std::is_integral_v<T>) {
                out[2 * x] = static_cast<T>((left + 8) >> 4);
                out[2 * x + 1] = static_cast<T>((right + 8) >> 4);
            } else {
                out[2 * x] = left / 16;
                out[2 * x + 1] = right / 16;
            }
        }
    }
}

void prolong_transposed(const Grid<float>& fine, Grid<float>& coarse)
{
    for (int y = 0; y < coarse.height(); ++y) {
        const float* rows[] = {fine.row(2 * y - 1), fine.row(2 * y), fine.row(2 * y + 1), fine.row(2 * y + 2)};
        const auto column = [&](int x) { return rows[0][x] + rows[3][x] + 3 * (rows[1][x] + rows[2][x]); };
        float* out = coarse.row(y);
        for (int x = 0, width = coarse.width(); x < width; ++x)
            out[x] = (column(2 * x - 1) + column(2 * x + 2) + 3 * (column(2 * x) + column(2 * x + 1))) / 16;
    }
}

float cross_sum(const Grid<float>& grid, int x, int y)
{
    return grid(x, y) + grid(x - 1, y) + grid(x + 1, y) + grid(x, y - 1) + grid(x, y + 1);
}

} // namespace

template <class T>
Inpainter<T>::Inpainter(const Plane<uint8_t>& blocks, int cell_shift, std::vector<Position> points)
    : points_(std::move(points)), levels_(cell_shift + 1)
{
    for (int shift = 0; shift <= cell_shift; ++shift) {
        Level& level = levels_[shift];
        const int side = 1 << (cell_shift - shift);
        level.keep = level.source = level.now = level.next = Grid<T>({blocks.width() * side, blocks.height() * side});
        for_each_position(blocks.size(), [&](int x, int y) {
            if (blocks(x, y) != 0)
                level.keep.view().crop({x * side, y * side, side, side}).fill(fraction<T>(1, 5));
        });
        place_anchors(level, shift);
    }
}

template <class T>
void Inpainter<T>::place_anchors(Level& level, int shift) const
{
    std::unordered_map<int, int> index_at;
    std::vector<int> counts;
    for (const Position& point : points_) {
        const Position cell{point.x >> shift, point.y >> shift};
        const auto [entry, is_new] = index_at.try_emplace(cell.y * level.keep.width() + cell.x, counts.size());
        if (is_new) {
            level.anchors.push_back({cell});
            counts.push_back(0);
        }
        ++counts[entry->second];
        level.anchor_of.push_back(entry->second);
    }
    // A pixel holds a coarse sample only loosely: each halving puts a resistance of ln(2) / 2 pi, about 1/9, between
    // them. Pinning the sample instead would give the finer levels an error that sweeps remove slowly.
    for (size_t index = 0; index < counts.size(); ++index) {
        Anchor& anchor = level.anchors[index];
        const int slack = shift == 0 ? 0 : counts[index] + shift - 1;
        anchor.denominator = 5 * slack + 9 * counts[index];
        level.keep(anchor.position.x, anchor.position.y) = fraction<T>(slack, anchor.denominator);
    }
}

template <class T>
const Grid<T>& Inpainter<T>::inpaint(std::span<const T> values)
{
    using Sum = std::conditional_t<std::is_integral_v<T>, int64_t, float>;
    levels_.back().now.clear();
    for (size_t index = levels_.size(); index-- > 0;) {
        Level& level = levels_[index];
        std::vector<Sum> sums(level.anchors.size());
        for (size_t point = 0; point < points_.size(); ++point)
            sums[level.anchor_of[point]] += values[point];
        for (size_t at = 0; at < sums.size(); ++at) {
            const Anchor& anchor = level.anchors[at];
            level.source(anchor.position.x, anchor.position.y) = static_cast<T>(sums[at] * 9 / anchor.denominator);
        }
        if (index + 1 < levels_.size())
            prolong(levels_[index + 1].now, level.now);
        for (int sweep = 0; sweep < sweep_count(index); ++sweep) {
            relax(level.keep, level.source, level.now, level.next);
            std::swap(level.now, level.next);
        }
    }
    return levels_.front().now;
}

template <>
std::vector<float> Inpainter<float>::gather(const Grid<float>& picture)
{
    std::vector<float> gathered(points_.size());
    for (size_t index = 0; index < levels_.size(); ++index) {
        Level& level = levels_[index];
        const Grid<float>& input = index == 0 ? picture : level.next;
        std::vector<float> sums;
        for (const Anchor& anchor : level.anchors) {
            sums.push_back(input(anchor.position.x, anchor.position.y));
            level.source(anchor.position.x, anchor.position.y) = 0;
        }
        for_each_position(input.size(), [&](int x, int y) { level.now(x, y) = level.keep(x, y) * input(x, y); });
        for (int sweep = 1; sweep < sweep_count(index); ++sweep) {
            for (size_t at = 0; at < sums.size(); ++at)
                sums[at] += cross_sum(level.now, level.anchors[at].position.x, level.anchors[at].position.y);
            relax(level.keep, level.source, level.now, level.next);
            std::swap(level.now, level.next);
        }
        for (size_t point = 0; point < points_.size(); ++point)
            gathered[point] += sums[level.anchor_of[point]] * 9 / level.anchors[level.anchor_of[point]].denominator;
        if (index + 1 < levels_.size()) {
            for_each_position(level.now.size(), [&](int x, int y) { level.next(x, y) = cross_sum(level.now, x, y); });
            prolong_transposed(level.next, levels_[index + 1].next);
        }
    }
    return gathered;
}

template class Inpainter<int16_t>;
template class Inpainter<float>;

} // namespace dm::modelvideo
