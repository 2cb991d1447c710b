#include "avcodec/proxydepth/mask_coder.h"

#include <utility>

namespace dm::proxydepth {
namespace {

/// How many pixels one window serves.
constexpr int span = 48;

/// All ones or all zeros, like the last pixel coded.
uint64_t flat_like(unsigned left)
{
    return 0 - uint64_t{left & 1};
}

/// Bit i is set if the pixel i further on cannot be part of a run. The windows start one pixel to the west.
uint64_t run_stops(uint64_t above, uint64_t near, uint64_t flat)
{
    const uint64_t row = above ^ flat;
    return row | (row | (near ^ flat)) >> 1 | row >> 2;
}

/// The first pixel from x on, and before `end`, at which `stops` gives a bit.
template <class Stops>
int find_stop(int x, int end, const Stops& stops)
{
    for (; x < end; x += span)
        if (const int distance = std::countr_zero(stops(x)); distance < span)
            return std::min(x + distance, end);
    return end;
}

void fill_ones(uint8_t* row, int x, int end)
{
    for (; x < end; x += span)
        BitMask::add(row, x, (uint64_t{1} << std::min(span, end - x)) - 1);
}

} // namespace

struct MaskCoder::Rows {
    const uint8_t *two_above, *above, *near_above, *near, *near_below, *far;
};

void MaskCoder::reset()
{
    run_broken_ = {};
    // A context starts out expecting what most of its nearest four pixels are.
    static constexpr std::array<uint16_t, 5> first_chances{256, 896, 2048, 3200, 3840};
    for (unsigned context = 0; context < cells_.size(); ++context)
        cells_[context] = static_cast<uint16_t>(
            first_chances[(context & 1) + (context >> 2 & 1) + (context >> 3 & 1) + (context >> 4 & 1)] << 4);
}

template <class Coder>
int MaskCoder::code_run(Coder& coder, int length, int known_length, bool bit)
{
    const int digits = std::bit_width(static_cast<unsigned>(length - 1));
    if (!coder.code(known_length < length, run_broken_[bit][digits]))
        return length;
    return std::min(static_cast<int>(coder.code_bits(known_length, digits)), length - 1);
}

template <class Coder>
int MaskCoder::code_pixels(Coder& coder, const Rows& rows, int x, int limit, uint64_t& bits, unsigned& left)
{
    static constexpr std::array<int, 16> rates{16384, 13107, 10923, 9362, 8192, 7282, 6554, 5461,
                                               4681,  4096,  3641,  3277, 2731, 2341, 2048, 1400};
    // Each window is placed so that its part of the context is one mask away.
    uint64_t above = BitMask::window(rows.above, x - 3);
    uint64_t two_above = BitMask::window(rows.two_above, x - 6);
    uint64_t near = BitMask::window(rows.near, x - 1) << 7;
    uint64_t near_above = BitMask::window(rows.near_above, x) << 10;
    uint64_t near_below = BitMask::window(rows.near_below, x) << 11;
    uint64_t far = BitMask::window(rows.far, x) << 12;
    const uint64_t zeros_stop = run_stops(above >> 2, near >> 7, 0);
    const uint64_t ones_stop = run_stops(above >> 2, near >> 7, ~uint64_t{0});
    const uint64_t known = bits;
    bits = 0;
    int done = 0;
    uint64_t stops = 0;
    do {
        uint16_t& cell = cells_[(left & 3) | (above & 0x3c) | (two_above & 0x40) | (near & 0x380) |
                                (near_above & 0x400) | (near_below & 0x800) | (far & 0x1000)];
        const int chance = cell >> 4;
        const int uses = cell & 15;
        const unsigned bit = coder.code_with((known >> done & 1) != 0, chance * 16 + 8);
        const int change = ((static_cast<int>(bit) * 4095 - chance) * rates[uses] + 32768) >> 16;
        cell = static_cast<uint16_t>(cell + change * 16 + (uses < 15));
        bits |= uint64_t{bit} << done++;
        left = left << 1 | bit;
        for (uint64_t* window : {&above, &two_above, &near, &near_above, &near_below, &far})
            *window >>= 1;
        stops = (zeros_stop ^ ((zeros_stop ^ ones_stop) & flat_like(left))) >> done | (left ^ left >> 1);
    } while ((stops & 1) != 0 && done < limit);
    return done;
}

template <class Coder, class Mask>
void MaskCoder::code(Coder& coder, Mask& mask, const MaskReferences& references)
{
    const auto [width, height] = mask.size();
    for (int y = 0; y < height; ++y) {
        const Rows rows{mask.row(y - 2),
                        mask.row(y - 1),
                        references.near.row(y - 1),
                        references.near.row(y),
                        references.near.row(y + 1),
                        references.far.row(y)};
        auto* const row = mask.row(y);
        unsigned left = 0;
        for (int x = 0; x < width;) {
            const uint64_t flat = flat_like(left);
            const int end = ((left ^ left >> 1) & 1) ? x : find_stop(x, width, [&](int at) {
                return run_stops(BitMask::window(rows.above, at - 1), BitMask::window(rows.near, at - 1), flat);
            });
            if (end > x) {
                const int known_end = Coder::is_encoder
                                          ? find_stop(x, end, [&](int at) { return BitMask::window(row, at) ^ flat; })
                                          : end;
                const int run_end = x + code_run(coder, end - x, known_end - x, flat != 0);
                if constexpr (!Coder::is_encoder)
                    fill_ones(row, flat ? x : run_end, flat ? run_end : run_end + (run_end < end));
                left ^= run_end < end;
                x = run_end + (run_end < end);
                if (x == width)
                    break;
            }
            uint64_t bits = Coder::is_encoder ? BitMask::window(row, x) : 0;
            const int count = code_pixels(coder, rows, x, std::min(span, width - x), bits, left);
            if constexpr (!Coder::is_encoder)
                BitMask::add(row, x, bits);
            x += count;
        }
    }
}

void MaskCoder::encode(RangeEncoder& coder, const BitMask& mask, const MaskReferences& references)
{
    code(coder, mask, references);
}

void MaskCoder::decode(RangeDecoder& coder, BitMask& mask, const MaskReferences& references)
{
    mask.clear();
    RangeDecoder local = coder; // so that it stays in registers
    code(local, mask, references);
    coder = local;
}

} // namespace dm::proxydepth
