#include "avcodec/modelvideo/eed.h"

#include <array>
#include <bit>
#include <cstdlib>

namespace dm::modelvideo {
namespace {

/// The diffusion tensor (xx, xy; xy, yy), in 1/128.
struct Tensor {
    int16_t xx = 128, xy = 0, yy = 128;
};

/// The square root, from the leading 11 or 12 bits.
int coarse_root(uint64_t value)
{
    static constexpr auto roots = [] {
        std::array<uint16_t, 4096> table{};
        for (int index = 0, root = 0; index < 4096; ++index) {
            while ((root + 1) * (root + 1) <= index << 12)
                ++root;
            table[index] = root;
        }
        return table;
    }();
    const int halved = std::max(static_cast<int>(std::bit_width(value)) - 11, 0) / 2;
    return static_cast<int>(int64_t{roots[value >> 2 * halved]} << halved >> 6);
}

/// The binomial filter 1 2 1 in both directions.
void blur(Field& field)
{
    Field rows(field.size());
    const int width = field.width();
    for (int y = 0; y < field.height(); ++y) {
        int32_t* in = field.row(y);
        int32_t* out = rows.row(y);
        in[-1] = in[0];
        in[width] = in[width - 1];
        for (int x = 0; x < width; ++x)
            out[x] = in[x - 1] + 2 * in[x] + in[x + 1];
    }
    for (int y = 0; y < field.height(); ++y) {
        const int32_t* above = rows.row(std::max(y - 1, 0));
        const int32_t* middle = rows.row(y);
        const int32_t* below = rows.row(std::min(y + 1, field.height() - 1));
        int32_t* out = field.row(y);
        for (int x = 0; x < width; ++x)
            out[x] = (above[x] + 2 * middle[x] + below[x] + 8) >> 4;
    }
}

/// `cosine` and `sine` are the squared gradient, at twice its angle: so the two flanks of a line agree.
Tensor charbonnier_tensor(int cosine, int sine, int contrast)
{
    const int strength = coarse_root(int64_t{cosine} * cosine + int64_t{sine} * sine);
    if (strength == 0)
        return {};
    const int diffusivity =
        std::min((contrast << 11) / coarse_root(uint64_t{256} * (contrast * contrast + strength)), 128);
    const int held = (128 - diffusivity) / 2;
    const int turn = std::clamp(held * cosine / strength, -held, held);
    return {static_cast<int16_t>(128 - held - turn),
            static_cast<int16_t>(std::clamp(-held * sine / strength, -held, held)),
            static_cast<int16_t>(128 - held + turn)};
}

/// The share of diffusion that goes by the diagonals: what the direction needs, or what makes flat areas round.
int diagonal_share(const Tensor& tensor)
{
    return std::max<int>(std::abs(tensor.xy), std::min(tensor.xx, tensor.yy) / 3);
}

Conductances conductances_of(const Plane<Tensor>& tensors)
{
    Conductances result(tensors.size());
    for_each_position(tensors.size(), [&](int x, int y) {
        const Tensor& here = tensors(x, y);
        const int share = diagonal_share(here);
        const auto link = [&](Grid<int16_t>& grid, int dx, int dy, auto weight) {
            if (contains(tensors.size(), x + dx, y + dy)) {
                const Tensor& there = tensors(x + dx, y + dy);
                grid(x, y) = (weight(here, share) + weight(there, diagonal_share(there))) >> 2;
            }
        };
        link(result.east, 1, 0, [](const Tensor& t, int diagonal) { return 2 * (t.xx - diagonal); });
        link(result.south, 0, 1, [](const Tensor& t, int diagonal) { return 2 * (t.yy - diagonal); });
        link(result.south_east, 1, 1, [](const Tensor& t, int diagonal) { return diagonal + t.xy; });
        link(result.south_west, -1, 1, [](const Tensor& t, int diagonal) { return diagonal - t.xy; });
    });
    return result;
}

} // namespace

Conductances edge_conductances(const Field& guide, int contrast)
{
    Field cosine(guide.size());
    Field sine(guide.size());
    for (int y = 0, width = guide.width(); y < guide.height(); ++y) {
        const int32_t* above = guide.row(std::max(y - 1, 0));
        const int32_t* middle = guide.row(y);
        const int32_t* below = guide.row(std::min(y + 1, guide.height() - 1));
        for (int x = 0; x < width; ++x) {
            const int left = std::max(x - 1, 0);
            const int right = std::min(x + 1, width - 1);
            // Scharr's derivatives, whose direction is accurate, in 1/16 of a grey level.
            const int across =
                3 * (above[right] - above[left] + below[right] - below[left]) + 10 * (middle[right] - middle[left]);
            const int down = 3 * (below[left] - above[left] + below[right] - above[right]) + 10 * (below[x] - above[x]);
            const int dx = std::clamp((across + 64) >> 7, -2047, 2047);
            const int dy = std::clamp((down + 64) >> 7, -2047, 2047);
            cosine(x, y) = dx * dx - dy * dy;
            sine(x, y) = 2 * dx * dy;
        }
    }
    blur(cosine);
    blur(sine);
    Plane<Tensor> tensors(guide.size());
    for_each_position(guide.size(),
                      [&](int x, int y) { tensors(x, y) = charbonnier_tensor(cosine(x, y), sine(x, y), contrast); });
    return conductances_of(tensors);
}

void diffuse(const Conductances& conductances, std::span<const int> steps, Field& field)
{
    Field scratch(field.size());
    for (const int time : steps) {
        anisotropic_step(conductances, time, field, scratch);
        std::swap(field, scratch);
    }
}

} // namespace dm::modelvideo
