#include "avcodec/modelvideo/surplus_model.h"

#include "avcodec/modelvideo/surplus.h"

namespace dm::modelvideo {
namespace {

constexpr int root_shift = 5;
constexpr int leaf_shift = 3;

/// The squared error, in steps, that one bit is worth.
constexpr float bit_price = 0.09F;

/// The leaves whose points would repay the cost of opening them.
Plane<uint8_t> worthwhile_leaves(const LevelContext& context, const Field& wanted)
{
    Plane<float> gains(in_cells(wanted.size(), leaf_shift));
    for_each_position(wanted.size(), [&](int x, int y) {
        const float size = static_cast<float>(std::abs(wanted(x, y))) / context.unit(x, y);
        if (is_surplus(x, y))
            gains(x >> leaf_shift, y >> leaf_shift) += std::max(2 * size - 1 - 5 * bit_price, 0.0F);
    });
    Plane<uint8_t> leaves(gains.size());
    std::ranges::transform(gains, leaves.begin(), [](float gain) { return gain > 6 * bit_price; });
    return leaves;
}

/// Half octaves: 0, 1, 2, 3, 4-5, 6-7, 8-11, ...
int fine_class(int magnitude, int limit)
{
    const int octave = log_class(magnitude, 31);
    return std::min(magnitude < 4 ? magnitude : 2 * octave - 2 + (magnitude >> (octave - 2) & 1), limit);
}

} // namespace

template <class Coder>
Plane<uint8_t> SurplusModel::code_cells(Coder& coder, const LevelContext& context, const Plane<uint8_t>& worthwhile,
                                        int shift, const Plane<uint8_t>& parents)
{
    const Size size = context.expected.size();
    Plane<uint8_t> cells(in_cells(size, shift));
    const int depth = root_shift - shift;
    const int level = std::min(context.level, 3);
    for_each_position(cells.size(), [&](int x, int y) {
        if (parents(x / 2, y / 2) == 0)
            return;
        const auto cell_at = [&](int side) { return Rect{x * side, y * side, side, side}; };
        int foreseen = 0;
        int above = 0;
        bool divide = false;
        for_each_position(clipped(cell_at(1 << shift), size), [&](int u, int v) {
            if (is_surplus(u, v))
                foreseen = std::max(foreseen, std::abs((context.luma ? *context.luma : context.expected)(u, v)));
        });
        for_each_position(clipped(grown(cell_at(1 << (shift - 1)), 1), context.coarser.size()),
                          [&](int u, int v) { above += std::abs(context.coarser(u, v)); });
        for_each_position(clipped(cell_at(1 << (shift - leaf_shift)), worthwhile.size()),
                          [&](int u, int v) { divide |= worthwhile(u, v) != 0; });
        const int beside = or_zero(cells, x - 1, y) + 2 * or_zero(cells, x, y - 1) + 4 * or_zero(cells, x - 1, y - 1) +
                           8 * or_zero(cells, x + 1, y - 1);
        const int ahead = or_zero(parents, (x + 1) / 2, y / 2) + or_zero(parents, x / 2, (y + 1) / 2);
        const int foreseen_class = log_class(16 * foreseen / context.step, 7) + (context.luma ? 8 : 0);
        cells(x, y) = divided_.code(coder, divide,
                                    {((beside * 4 + x % 2 + y % 2 * 2) * 3 + ahead) * 3 + depth,
                                     (fine_class(above, 13) * 4 + level) * 3 + depth,
                                     (foreseen_class * 4 + beside % 4) * 3 + depth});
    });
    return cells;
}

template <class Coder>
int SurplusModel::code_value(Coder& coder, const LevelContext& context, const Plane<int16_t>& values, int x, int y,
                             int wanted)
{
    // Values still to come read as 0, and neighbours of the same kind are two samples away.
    const auto at = [&](int dx, int dy) -> int { return or_zero(values, x + dx, y + dy); };
    const auto size_at = [&](int dx, int dy) { return std::abs(at(dx, dy)); };
    const auto sign_at = [&](int dx, int dy) { return signed_class(at(dx, dy), 1); };
    const int kind = x % 2 + 2 * (y % 2) - 1;
    const int level = std::min(context.level, 3);
    const int chroma = context.luma ? 1 : 0;
    const int unit = context.unit(x, y);

    const int row = 2 * size_at(-2, 0) + size_at(-4, 0);
    const int column = 2 * size_at(0, -2) + size_at(0, -4);
    const int corners = size_at(-2, -2) + size_at(2, -2);
    int others = 0;
    for_each_position(Rect{-1, -1, 3, 3}, [&](int dx, int dy) { others += size_at(dx, dy); });
    const int parent_x = (x >> 2 << 1) + x % 2;
    const int parent_y = (y >> 2 << 1) + y % 2;
    const auto parent_at = [&](int dx, int dy) -> int {
        return or_zero(context.coarser, parent_x + dx, parent_y + dy);
    };
    const int parents = 2 * std::abs(parent_at(0, 0)) + std::abs(parent_at((x & 2) != 0 ? 2 : -2, 0)) +
                        std::abs(parent_at(0, (y & 2) != 0 ? 2 : -2));
    const int activity = fine_class(row + column + corners + others + parents / 2, 12);

    // The slope and the bend of the level above, across this point.
    const Size half = in_cells(values.size(), 1);
    const auto mean_at = [&](int along) {
        return context.expected(2 * std::clamp(x / 2 + along * (x % 2), 0, half.width - 1),
                                2 * std::clamp(y / 2 + along * (y % 2), 0, half.height - 1));
    };
    const int slope = fine_class(4 * std::abs(mean_at(1) - mean_at(0)) / unit, 11);
    const int bend = 4 * (mean_at(0) + mean_at(1) - mean_at(-1) - mean_at(2)) / unit;
    const int foreseen = 32 * context.expected(x, y) / unit;
    const int luma = context.luma ? 4 * (*context.luma)(x, y) / unit : 0;
    const int agreement = context.luma ? at(-2, 0) * signed_class(or_zero(*context.luma, x - 2, y), 1) - at(-2, 0) +
                                             at(0, -2) * signed_class(or_zero(*context.luma, x, y - 2), 1) - at(0, -2)
                                       : 0;

    const MixedNumber<7>::Contexts size_contexts{
        (activity * 4 + level) * 2 + chroma,
        (fine_class(row, 6) * 7 + fine_class(column, 6)) * 3 + kind,
        (fine_class(others, 6) * 7 + fine_class(parents, 6)) * 3 + kind,
        (fine_class(std::abs(foreseen), 9) * 7 + activity / 2) * 2 + chroma,
        ((slope * 4 + level) * 2 + kind / 2) * 2 + chroma,
        (fine_class(std::abs(context.luma ? luma : bend), 9) * 7 + activity / 2) * 2 + chroma,
        ((std::min(size_at(-2, -2), 2) * 3 + std::min(size_at(2, -2), 2)) * 9 + sign_at(-2, 0) * 3 + sign_at(0, -2)) *
                3 +
            kind};
    const MixedNumber<7>::Contexts sign_contexts{
        (signed_class(at(-2, 0), 2) * 5 + signed_class(at(0, -2), 2)) * 3 + kind,
        (signed_class(foreseen, 5) * 2 + kind / 2) * 4 + level,
        (signed_class(bend, 5) * 3 + kind) * 4 + level,
        signed_class(luma, 3) * 5 + signed_class(agreement, 2),
        (((sign_at(-2, -2) * 3 + sign_at(2, -2)) * 3 + sign_at(-4, 0)) * 3 + sign_at(0, -4)) * 3 + kind,
        (kind == 1 ? ((sign_at(-1, -1) * 3 + sign_at(1, -1)) * 3 + sign_at(-1, 1)) * 3 + sign_at(1, 1)
                   : ((sign_at(-1, 0) * 3 + sign_at(1, 0)) * 3 + sign_at(0, -1)) * 3 + sign_at(0, 1)) *
                3 +
            kind,
        ((signed_class(parent_at(0, 0), 2) * 2 + (x >> 1 & 1)) * 2 + (y >> 1 & 1)) * 3 + kind};

    int value = 0;
    if constexpr (Coder::is_encoder) {
        const float size = static_cast<float>(std::abs(wanted)) / unit;
        value = std::min(static_cast<int>(size + 0.42F), 32767);
        if (size > 0.4F && size < 1.5F)
            value = 2 * size - 1 > bit_price * value_.extra_bits(wanted < 0, size_contexts, sign_contexts) + 0.1F;
    }
    return value_.code(coder, wanted < 0 ? -value : value, size_contexts, sign_contexts);
}

template <class Coder>
Plane<int16_t> SurplusModel::code(Coder& coder, const LevelContext& context, const Field* wanted)
{
    const Size size = context.expected.size();
    const Plane<uint8_t> worthwhile = wanted ? worthwhile_leaves(context, *wanted) : Plane<uint8_t>();
    Plane<uint8_t> cells(in_cells(size, root_shift + 1), 1);
    for (int shift = root_shift; shift >= leaf_shift; --shift)
        cells = code_cells(coder, context, worthwhile, shift, cells);

    Plane<int16_t> values(size);
    for (int kind = 1; kind <= 3; ++kind)
        for (int y = kind / 2; y < size.height; y += 2)
            for (int x = kind % 2; x < size.width; x += 2)
                if (cells(x >> leaf_shift, y >> leaf_shift) != 0)
                    values(x, y) = code_value(coder, context, values, x, y, wanted ? (*wanted)(x, y) : 0);
    return values;
}

template Plane<int16_t> SurplusModel::code(RangeEncoder&, const LevelContext&, const Field*);
template Plane<int16_t> SurplusModel::code(RangeDecoder&, const LevelContext&, const Field*);

} // namespace dm::modelvideo
