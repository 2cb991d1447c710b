#include "model/fit/backdrop.h"

namespace dm::fit {
namespace {

constexpr float same_color = 11;
constexpr size_t most_keys = 13;

std::optional<Yuv> plain_color(const Plane<Yuv>& picture)
{
    const Yuv corner = picture(0, 0);
    int agreeing = 0;
    int border = 0;
    for (int y = 0; y < picture.height(); ++y)
        for (int x = 0; x < picture.width(); x += y == 0 ? 1 : std::max(1, picture.width() - 1)) {
            ++border;
            agreeing += color_difference(picture(x, y), corner) < 3;
        }
    return agreeing * 10 > border * 9 ? std::optional(corner) : std::nullopt;
}

/// Pictures evenly spaced in change, not in time, so that a pose that is held does not pass for background.
std::vector<const Plane<Yuv>*> key_pictures(std::span<const Plane<Yuv>* const> pictures)
{
    std::vector<int> travelled{0};
    for (size_t index = 1; index < pictures.size(); ++index) {
        int changed = 1;
        for (int y = 0; y < pictures[0]->height(); y += 3)
            for (int x = 0; x < pictures[0]->width(); x += 3)
                changed += color_difference((*pictures[index])(x, y), (*pictures[index - 1])(x, y)) > 2 * same_color;
        travelled.push_back(travelled.back() + changed);
    }
    std::vector<const Plane<Yuv>*> keys;
    for (size_t key = 0; key < most_keys; ++key) {
        const auto goal = static_cast<int>(travelled.back() * key / (most_keys - 1));
        keys.push_back(pictures[std::ranges::lower_bound(travelled, goal) - travelled.begin()]);
    }
    keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
    return keys;
}

using Keys = std::vector<const Plane<Yuv>*>;

/// A pixel's most usual colour, counting less those typical of people. Its trust is the share of keys that agree.
BackdropPixel most_usual(const Keys& keys, int x, int y, const Palette& people, const Palette& room)
{
    BackdropPixel best;
    float best_score = 0;
    for (const Plane<Yuv>* key : keys) {
        const Yuv& color = (*key)(x, y);
        const auto support = std::ranges::count_if(
            keys, [&](const Plane<Yuv>* other) { return color_difference((*other)(x, y), color) < same_color; });
        const float share = static_cast<float>(support) / static_cast<float>(keys.size());
        if (const float score = share / (1 + people_odds(people, room, color)); score > best_score) {
            best_score = score;
            best = {color, share};
        }
        if (share == 1)
            break;
    }
    return best;
}

/// Where the backdrop is nearly certain, what differs from it is a person, and it is itself the room near them.
void learn_palettes(const Keys& keys, const Backdrop& backdrop, Palette& people, Palette& room)
{
    std::vector<uint16_t> passing, staying;
    for (int y = 0; y < backdrop.height(); ++y)
        for (int x = 0; x < backdrop.width(); ++x) {
            const BackdropPixel& known = backdrop(x, y);
            const size_t before = passing.size();
            for (const Plane<Yuv>* key : keys)
                if (known.trust > 0.6F && known.trust < 1 &&
                    color_difference((*key)(x, y), known.color) > 2 * same_color)
                    passing.push_back(Palette::bin_of((*key)(x, y)));
            if (passing.size() > before || (known.trust == 1 && x % 4 == 0 && y % 4 == 0))
                staying.push_back(Palette::bin_of(known.color));
        }
    if (passing.size() < 200)
        return;
    people.learn(passing, 1);
    room.learn(staying, 1);
}

} // namespace

Backdrop guess_backdrop(std::span<const Plane<Yuv>* const> pictures, Palette& people, Palette& room)
{
    if (const std::optional<Yuv> plain = plain_color(*pictures[0]))
        return Backdrop(pictures[0]->size(), {*plain, 1});
    const Keys keys = key_pictures(pictures);
    Backdrop backdrop(pictures[0]->size());
    for (int round = 0; round < 2; ++round) {
        if (round > 0)
            learn_palettes(keys, backdrop, people, room);
        for (int y = 0; y < backdrop.height(); ++y)
            for (int x = 0; x < backdrop.width(); ++x)
                if (backdrop(x, y).trust < 1)
                    backdrop(x, y) = most_usual(keys, x, y, people, room);
    }
    for (BackdropPixel& known : backdrop)
        if (known.trust < 1)
            known.trust = people_odds(people, room, known.color) > 1.2F ? 0 : 0.3F + 0.6F * known.trust;
    return backdrop;
}

} // namespace dm::fit
