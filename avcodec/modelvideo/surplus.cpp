#include "avcodec/modelvideo/surplus.h"

#include <array>

namespace dm::modelvideo {
namespace {

/// In 1/4096, for odd, even, odd and even samples. They take a constant to itself times 1.2302 and zeros.
constexpr std::array<int, 4> lifts{-6497, -217, 3616, 1817};

int lifted(int weight, int before, int after)
{
    return static_cast<int>((int64_t{weight} * (before + after) + 2048) >> 12);
}

void lift_rows(Field& field, int stage, int sign)
{
    const int width = field.width();
    for (int y = 0; y < field.height() && width > 1; ++y) {
        int32_t* row = field.row(y);
        row[-1] = row[1];
        row[width] = row[width - 2];
        for (int x = 1 - stage % 2; x < width; x += 2)
            row[x] += sign * lifted(lifts[stage], row[x - 1], row[x + 1]);
    }
}

void lift_columns(Field& field, int stage, int sign)
{
    const int height = field.height();
    for (int y = 1 - stage % 2; y < height && height > 1; y += 2) {
        const int32_t* above = field.row(y > 0 ? y - 1 : 1);
        const int32_t* below = field.row(y + 1 < height ? y + 1 : y - 1);
        int32_t* row = field.row(y);
        for (int x = 0, width = field.width(); x < width; ++x)
            row[x] += sign * lifted(lifts[stage], above[x], below[x]);
    }
}

/// `gains`, in 1/16384, are for when one direction and when both are lifted.
void scale_even_samples(Field& field, const std::array<int, 2>& gains)
{
    const int64_t gain = gains[field.width() > 1 && field.height() > 1 ? 1 : 0];
    for_each_position(in_cells(field.size(), 1), [&](int x, int y) {
        field(2 * x, 2 * y) = static_cast<int32_t>((field(2 * x, 2 * y) * gain + 8192) >> 14);
    });
}

void clamp_samples(Field& field)
{
    for_each_position(field.size(),
                      [&](int x, int y) { field(x, y) = std::clamp(field(x, y), -max_surplus, max_surplus); });
}

} // namespace

Field to_surpluses(Field picture)
{
    clamp_samples(picture);
    for (int stage = 0; stage < 4; ++stage)
        lift_rows(picture, stage, 1);
    for (int stage = 0; stage < 4; ++stage)
        lift_columns(picture, stage, 1);
    scale_even_samples(picture, {13318, 10826});
    return picture;
}

Field from_surpluses(Field surpluses)
{
    clamp_samples(surpluses);
    scale_even_samples(surpluses, {20155, 24795});
    for (int stage = 3; stage >= 0; --stage)
        lift_columns(surpluses, stage, -1);
    for (int stage = 3; stage >= 0; --stage)
        lift_rows(surpluses, stage, -1);
    clamp_samples(surpluses);
    return surpluses;
}

} // namespace dm::modelvideo
