#include "avfilter/depth_error.h"

#include "avfilter/depth_input.h"

#include <cmath>

namespace dm {
namespace {

/// Without branches, so that the compiler vectorises it.
DepthError measure_row(const uint16_t* main, const uint16_t* reference, std::span<const uint8_t> main_valid,
                       std::span<const uint8_t> reference_valid)
{
    uint64_t squared_sum = 0;
    uint32_t largest = 0;
    int compared = 0;
    int filled = 0;
    int opened = 0;
    int recoded = 0;
    for (size_t x = 0; x < main_valid.size(); ++x) {
        const int both = main_valid[x] & reference_valid[x];
        const uint32_t error = std::abs(main[x] - reference[x]) & -both;
        squared_sum += static_cast<uint32_t>(error * error);
        largest = std::max(largest, error);
        compared += both;
        filled += main_valid[x] - both;
        opened += reference_valid[x] - both;
        recoded += (main[x] != reference[x]) & ~(main_valid[x] | reference_valid[x]);
    }
    return {compared, static_cast<double>(squared_sum), static_cast<int>(largest), filled, opened, recoded};
}

} // namespace

DepthError& DepthError::operator+=(const DepthError& other)
{
    compared += other.compared;
    squared_sum += other.squared_sum;
    max_error = std::max(max_error, other.max_error);
    holes_filled += other.holes_filled;
    holes_opened += other.holes_opened;
    holes_recoded += other.holes_recoded;
    return *this;
}

double DepthError::rmse() const
{
    return compared == 0 ? 0 : std::sqrt(squared_sum / compared);
}

double DepthError::psnr(int peak) const
{
    return squared_sum == 0 ? INFINITY : 20 * std::log10(peak / rmse());
}

DepthError measure_depth_error(const DepthPicture& main, const DepthPicture& reference)
{
    DepthError error;
    std::vector<uint8_t> main_valid(main.codes.width());
    std::vector<uint8_t> reference_valid(main.codes.width());
    for (int y = 0; y < main.codes.height(); ++y) {
        if (!main.missing)
            mark_valid(main.codes.row(y), main.encoding, main_valid);
        if (!reference.missing)
            mark_valid(reference.codes.row(y), reference.encoding, reference_valid);
        error += measure_row(main.codes.row(y), reference.codes.row(y), main_valid, reference_valid);
    }
    if (main.missing || reference.missing || main.encoding.invalid != reference.encoding.invalid)
        error.holes_recoded = 0;
    return error;
}

} // namespace dm
