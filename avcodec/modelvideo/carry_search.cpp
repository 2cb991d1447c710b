#include "avcodec/modelvideo/carry_search.h"

namespace dm::modelvideo {
namespace {

class BlockSearch {
public:
    BlockSearch(const Picture& source, const Picture& previous, int x, int y, Carry expected, int error_per_bit)
        : source_(source), previous_(previous), x_(x), y_(y), error_per_bit_(error_per_bit), expected_(expected),
          best_(expected), cost_(error(expected, 0))
    {
    }

    bool consider(Carry carry)
    {
        if (!carry.carried || carry == best_ || std::max(std::abs(carry.x), std::abs(carry.y)) > max_carry)
            return false;
        int cost = error_per_bit_ * (bits(carry.x - expected_.x) + bits(carry.y - expected_.y));
        if (cost >= cost_ || (cost += error(carry, 0)) >= cost_)
            return false;
        best_ = carry;
        cost_ = cost;
        return true;
    }

    void refine()
    {
        for (int step = cost_ > 200 * block_area ? 64 : 4; step > 0; step /= 2) {
            for (int move = 0; move < 4; ++move) {
                const Carry from = best_;
                for (const auto& [dx, dy] : {std::pair{-step, 0}, {step, 0}, {0, -step}, {0, step}})
                    consider({true, from.x + dx, from.y + dy});
                if (best_ == from)
                    break;
            }
        }
    }

    [[nodiscard]] Carry best() const { return best_; }
    [[nodiscard]] int cost_with_chroma() const { return cost_ + error(best_, 1) + error(best_, 2); }

private:
    static int bits(int change) { return change == 0 ? 0 : 2 + 2 * log_class(std::abs(change), 16); }

    [[nodiscard]] int error(Carry carry, int plane) const
    {
        const Rect rect = clipped(block_rect(x_, y_, plane), source_.planes[plane].size());
        std::array<uint8_t, block_area> samples;
        const PlaneView<uint8_t> moved(samples.data(), rect.width, rect.height, block_side);
        fetch_moved(previous_.planes[plane], rect, carry, plane, moved);
        return squared_error(source_.planes[plane].view().crop(rect), moved);
    }

    const Picture& source_;
    const Picture& previous_;
    int x_, y_, error_per_bit_;
    Carry expected_, best_;
    int cost_;
};

} // namespace

Plane<Carry> search_carry(const Picture& source, const Picture& previous, const Plane<int>& model_errors,
                          const Plane<uint8_t>& changed, const Plane<Carry>& last_field, int error_per_bit)
{
    Plane<Carry> field(changed.size());
    for_each_position(field.size(), [&](int x, int y) {
        if (changed(x, y) == 0)
            return;
        BlockSearch search(source, previous, x, y, expected_carry(field, x, y), error_per_bit);
        for (const Carry& start :
             {Carry{true, 0, 0}, or_zero(field, x - 1, y), or_zero(field, x, y - 1), or_zero(field, x + 1, y - 1),
              or_zero(last_field, x, y), or_zero(last_field, x + 1, y), or_zero(last_field, x, y + 1)})
            search.consider(start);
        search.refine();
        if (search.cost_with_chroma() + 2 * error_per_bit < model_errors(x, y))
            field(x, y) = search.best();
    });
    return field;
}

} // namespace dm::modelvideo
