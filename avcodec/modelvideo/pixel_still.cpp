#include "avcodec/modelvideo/pixel_still.h"

#include "avcodec/modelvideo/eed_inpainting.h"
#include "avcodec/modelvideo/mixing.h"

namespace dm::modelvideo {
namespace {

/// A rectangle of the subdivision. It shares its edges with its neighbours.
struct Box {
    int left = 0, top = 0, right = 0, bottom = 0;
    int first_child = 0; ///< 0 in a leaf

    [[nodiscard]] Rect rect() const { return {left, top, right - left + 1, bottom - top + 1}; }
    [[nodiscard]] bool can_split() const { return std::max(right - left, bottom - top) > 2; }
    [[nodiscard]] std::array<std::pair<int, int>, 5> points() const
    {
        return {{{left, top}, {right, top}, {left, bottom}, {right, bottom}, {(left + right) / 2, (top + bottom) / 2}}};
    }
};

using BoxTree = std::vector<Box>;

BoxTree whole_plane(Size size)
{
    return {{0, 0, size.width - 1, size.height - 1}};
}

void split_box(BoxTree& tree, size_t index)
{
    Box first = tree[index];
    Box second = first;
    if (first.right - first.left >= first.bottom - first.top)
        first.right = second.left = (first.left + first.right) / 2;
    else
        first.bottom = second.top = (first.top + first.bottom) / 2;
    tree[index].first_child = static_cast<int>(tree.size());
    tree.insert(tree.end(), {first, second});
}

/// The distance between the grey levels that can be stored.
int level_spacing(int step)
{
    return std::clamp(step / 384, 1, 32);
}

Plane<int16_t> stored_pixels(const BoxTree& tree, const Plane<float>& values, int spacing)
{
    Plane<int16_t> known(values.size(), unknown_pixel);
    for (const Box& box : tree)
        for (const auto& [x, y] : box.points())
            known(x, y) = spacing * std::clamp<int>(std::lround(values(x, y) / spacing), 0, 255 / spacing);
    return known;
}

/// Splits each leaf whose squared error is over the limit. Returns whether enough were to try again.
bool refine(BoxTree& tree, const Plane<uint8_t>& source, const Field& picture, float limit)
{
    const size_t count = tree.size();
    for (size_t index = 0; index < count; ++index) {
        if (tree[index].first_child != 0 || !tree[index].can_split())
            continue;
        float sum = 0;
        for_each_position(tree[index].rect(), [&](int x, int y) {
            const float error = source(x, y) - picture(x, y) / 64.0F;
            sum += error * error;
        });
        if (sum > limit)
            split_box(tree, index);
    }
    return tree.size() > count + count / 100;
}

/// Moves each stored value by the mean error of the pixels around it.
void adjust_values(const BoxTree& tree, const Plane<uint8_t>& source, const Field& picture, Plane<float>& values)
{
    Plane<std::pair<float, float>> pulls(source.size());
    for (const Box& box : tree) {
        if (box.first_child != 0)
            continue;
        const float reach = std::max(box.rect().width, box.rect().height) / 2.0F;
        for (const auto& point : box.points()) {
            auto& pull = pulls(point.first, point.second);
            for_each_position(box.rect(), [&](int x, int y) {
                const float weight =
                    std::max(reach - std::abs(x - point.first) - std::abs(y - point.second), 0.0F) / reach;
                pull.first += weight * (source(x, y) - picture(x, y) / 64.0F);
                pull.second += weight;
            });
        }
    }
    for_each_position(source.size(), [&](int x, int y) {
        if (pulls(x, y).second > 0)
            values(x, y) += pulls(x, y).first / pulls(x, y).second;
    });
}

struct Subdivision {
    BoxTree tree;
    Plane<int16_t> known;
};

Subdivision subdivide(const Plane<uint8_t>& source, int step)
{
    const int spacing = level_spacing(step);
    const float limit = 2 * (step / 64.0F) * (step / 64.0F);
    BoxTree tree = whole_plane(source.size());
    Plane<float> values(source.size());
    std::ranges::copy(source, values.begin());
    for (int round = 0; round < 32; ++round)
        if (!refine(tree, source, inpaint_by_eed(stored_pixels(tree, values, spacing)), limit))
            break;
    for (int round = 0; round < 2; ++round)
        adjust_values(tree, source, inpaint_by_eed(stored_pixels(tree, values, spacing)), values);
    return {tree, stored_pixels(tree, values, spacing)};
}

/// Codes the tree depth first, and each new pixel against the two known ones between which it lies.
template <class Coder>
class BoxCoder {
public:
    BoxCoder(Coder& coder, Size size, int spacing, const Subdivision* source)
        : coder_(coder), spacing_(spacing), source_(source), known_(size, unknown_pixel), tree_(whole_plane(size))
    {
    }

    Plane<int16_t> code()
    {
        code_box(0, 0, 0);
        return std::move(known_);
    }

private:
    void code_pixel(std::pair<int, int> at, int first, int second, int size_class)
    {
        int16_t& value = known_(at.first, at.second);
        if (value != unknown_pixel)
            return;
        const int predicted = (first + second) / (2 * spacing_);
        const int spread = log_class(std::abs(first - second) / spacing_, 6);
        const int parity = (first + second) / spacing_ % 2;
        const int wanted = source_ ? source_->known(at.first, at.second) / spacing_ - predicted : 0;
        last_ = value_.code(coder_, wanted, {spread * 16 + size_class, spread * 7 + signed_class(last_, 3)},
                            {spread * 2 + parity, signed_class(last_, 3)});
        value = spacing_ * std::clamp(predicted + last_, 0, 255 / spacing_);
    }

    void code_box(size_t index, size_t source_index, int sibling)
    {
        const Box box = tree_[index];
        const auto points = box.points();
        const auto value_at = [&](int point) -> int { return known_(points[point].first, points[point].second); };
        const int size_class = log_class(box.right - box.left + box.bottom - box.top, 15);
        for (int corner = 0; corner < 4; ++corner)
            code_pixel(points[corner], 128, 128, size_class);
        const int from = std::abs(value_at(0) - value_at(3)) <= std::abs(value_at(1) - value_at(2)) ? 0 : 1;
        code_pixel(points[4], value_at(from), value_at(3 - from), size_class);

        const auto [low, high] = std::minmax({value_at(0), value_at(1), value_at(2), value_at(3), value_at(4)});
        const int source_child = source_ ? source_->tree[source_index].first_child : 0;
        if (!box.can_split() ||
            !split_.code(coder_, source_child != 0,
                         {size_class * 8 + log_class((high - low) / spacing_, 7), size_class * 3 + sibling}))
            return;
        split_box(tree_, index);
        const int child = tree_[index].first_child;
        const auto shared = tree_[child + 1].points();
        const bool side_by_side = tree_[child + 1].left != box.left;
        code_pixel(shared[0], value_at(0), value_at(side_by_side ? 1 : 2), size_class);
        code_pixel(shared[side_by_side ? 2 : 1], value_at(side_by_side ? 2 : 1), value_at(3), size_class);
        code_box(child, source_child, 0);
        code_box(child + 1, source_child + 1, tree_[child].first_child != 0 ? 2 : 1);
        tree_.resize(child);
    }

    Coder& coder_;
    int spacing_;
    const Subdivision* source_;
    Plane<int16_t> known_;
    BoxTree tree_;
    int last_ = 0;
    MixedBit<2> split_{128};
    MixedNumber<2> value_{128};
};

} // namespace

template <class Coder>
Picture code_pixel_still(Coder& coder, Size size, int step, const Picture* source)
{
    Picture decoded;
    for (int plane = 0; plane < plane_count; ++plane) {
        const Subdivision chosen = source ? subdivide(source->planes[plane], step) : Subdivision();
        BoxCoder<Coder> boxes(coder, in_cells(size, plane_shift(plane)), level_spacing(step),
                              source ? &chosen : nullptr);
        decoded.planes[plane] = to_samples(inpaint_by_eed(boxes.code()));
    }
    return decoded;
}

template Picture code_pixel_still(RangeEncoder&, Size, int, const Picture*);
template Picture code_pixel_still(RangeDecoder&, Size, int, const Picture*);

} // namespace dm::modelvideo
