#include "model/body/proxy_guess.h"

namespace dm {
namespace {

Rect enclosing_rect(const Rect& a, const Rect& b)
{
    const int left = std::min(a.x, b.x);
    const int top = std::min(a.y, b.y);
    return {left, top, std::max(a.x + a.width, b.x + b.width) - left, std::max(a.y + a.height, b.y + b.height) - top};
}

} // namespace

UncoveredRule UncoveredRule::read(ByteReader& reader)
{
    const int packed = reader.ranged(0, 2 * UINT16_MAX + 1, "the rule for uncovered pixels");
    return {(packed & 1) != 0, static_cast<uint16_t>(packed >> 1)};
}

void ProxyGuess::assign(Size picture, const Rect& wanted, std::span<const DrawnView> views)
{
    has_proxy_ = false;
    box_ = wanted;
    if (wanted.empty())
        return;
    for (const DrawnView& view : views)
        if (const Rect bounds = view.bounds(picture); !bounds.empty())
            box_ = enclosing_rect(box_, bounds);
    nearest_.resize(box_.size());
    nearest_.view().fill(UINT32_MAX - one_pixel);
    for_each_covered(picture, views, [&](int x, int y, uint16_t code) {
        nearest_(x - box_.x, y - box_.y) = code;
        has_proxy_ = true;
    });
    if (has_proxy_)
        spread();
}

/// The city-block distance is separable: along the rows both ways, then down and up.
void ProxyGuess::spread()
{
    const auto [width, height] = box_.size();
    const auto offer_row = [&, count = width](int to, int from) {
        uint32_t* row = nearest_.row(to);
        const uint32_t* other = nearest_.row(from);
        for (int x = 0; x < count; ++x)
            row[x] = std::min(row[x], other[x] + one_pixel);
    };
    for (int y = 0; y < height; ++y) {
        uint32_t* row = nearest_.row(y);
        for (int x = 1; x < width; ++x)
            row[x] = std::min(row[x], row[x - 1] + one_pixel);
        for (int x = width - 2; x >= 0; --x)
            row[x] = std::min(row[x], row[x + 1] + one_pixel);
        if (y > 0)
            offer_row(y, y - 1);
    }
    for (int y = height - 2; y >= 0; --y)
        offer_row(y, y + 1);
}

UncoveredRule ProxyGuess::choose_rule(PlaneView<const uint16_t> depth, const DepthEncoding& encoding)
{
    uncovered_.clear();
    int64_t extension_error = 0;
    for (int y = 0; y < box_.height; ++y)
        for (int x = 0; x < box_.width; ++x)
            if (const uint16_t code = depth(box_.x + x, box_.y + y);
                nearest_(x, y) >= one_pixel && !encoding.is_invalid(code)) {
                uncovered_.push_back(code);
                extension_error += std::abs(code - static_cast<uint16_t>(nearest_(x, y)));
            }
    if (uncovered_.empty())
        return {};
    const auto middle = uncovered_.begin() + std::ssize(uncovered_) / 2;
    std::nth_element(uncovered_.begin(), middle, uncovered_.end());
    int64_t constant_error = 0;
    for (const uint16_t code : uncovered_)
        constant_error += std::abs(code - *middle);
    return {!has_proxy_ || extension_error <= constant_error, *middle};
}

} // namespace dm
