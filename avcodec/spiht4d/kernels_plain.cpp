#include "avcodec/spiht4d/kernels.h"

#include <algorithm>

namespace dm::spiht4d {
namespace {
namespace plain {

int saturate(int value)
{
    return std::clamp(value, INT16_MIN, INT16_MAX);
}

int16_t present(int value)
{
    return static_cast<int16_t>(std::clamp(value, -INT16_MAX, INT16_MAX));
}

int times(int value, int fraction)
{
    return (value * fraction + 16384) >> 15;
}

int16_t to_sample(uint8_t pixel)
{
    return static_cast<int16_t>((pixel - 128) * 16);
}

uint8_t to_pixel(int sample)
{
    return static_cast<uint8_t>(std::clamp((sample + 2056) >> 4, 0, 255));
}

void lift(int16_t* target, const int16_t* before, const int16_t* after, LiftStep step, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        const int first = before[i] == absent ? after[i] : before[i];
        if (target[i] == absent || first == absent)
            continue;
        const int sum = saturate(first + (after[i] == absent ? first : after[i]));
        const int change = saturate((step.whole ? sum : 0) + times(sum, step.fraction));
        target[i] = present(step.subtracts ? target[i] - change : target[i] + change);
    }
}

void scale(int16_t* target, const int16_t* before, const int16_t* after, int16_t fraction, size_t count)
{
    for (size_t i = 0; i < count; ++i)
        if (target[i] != absent && (before[i] != absent || after[i] != absent))
            target[i] = present(target[i] + times(target[i], fraction));
}

void split(const int16_t* row, int16_t* even, int16_t* odd, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        even[i] = row[2 * i];
        odd[i] = row[2 * i + 1];
    }
}

void merge(const int16_t* even, const int16_t* odd, int16_t* row, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        row[2 * i] = even[i];
        row[2 * i + 1] = odd[i];
    }
}

void haar_forward(int16_t* a, int16_t* b, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        if (a[i] == absent || b[i] == absent) {
            a[i] = std::max(a[i], b[i]);
            b[i] = absent;
        } else {
            b[i] = present(b[i] - a[i]);
            a[i] = present(a[i] + (b[i] >> 1));
        }
    }
}

void haar_inverse(int16_t* a, int16_t* b, size_t count)
{
    for (size_t i = 0; i < count; ++i) {
        const int difference = b[i] == absent ? 0 : b[i];
        a[i] = present(a[i] - (difference >> 1));
        b[i] = present(a[i] + difference);
    }
}

void keep(int16_t* samples, const uint8_t* mask, size_t count)
{
    for (size_t i = 0; i < count; ++i)
        samples[i] = mask[i] ? samples[i] : absent;
}

void clear(int16_t* samples, const uint8_t* mask, size_t count)
{
    for (size_t i = 0; i < count; ++i)
        samples[i] = mask[i] ? 0 : absent;
}

void load_plane(const uint8_t* pixels, int16_t* samples, size_t count)
{
    std::transform(pixels, pixels + count, samples, to_sample);
}

void load_rgb(const uint8_t* pixels, int16_t* y, int16_t* u, int16_t* v, size_t count)
{
    using namespace bt601;
    for (size_t i = 0; i < count; ++i, pixels += 3) {
        const int red = to_sample(pixels[0]);
        const int blue = to_sample(pixels[2]);
        y[i] = times(red, y_from_r) + times(to_sample(pixels[1]), y_from_g) + times(blue, y_from_b);
        u[i] = times(blue - y[i], u_from_b);
        v[i] = times(red - y[i], v_from_r);
    }
}

void find_lit_rgb(const uint8_t* pixels, uint8_t* mask, size_t count)
{
    for (size_t i = 0; i < count; ++i, pixels += 3)
        mask[i] = (pixels[0] | pixels[1] | pixels[2]) != 0 ? 255 : 0;
}

void store_plane(const int16_t* samples, const uint8_t* mask, uint8_t black, uint8_t floor, uint8_t* pixels,
                 size_t count)
{
    for (size_t i = 0; i < count; ++i)
        pixels[i] = mask[i] ? std::max(to_pixel(samples[i]), floor) : black;
}

void store_rgb(const int16_t* y, const int16_t* u, const int16_t* v, const uint8_t* mask, uint8_t floor,
               uint8_t* pixels, size_t count)
{
    using namespace bt601;
    for (size_t i = 0; i < count; ++i, pixels += 3) {
        pixels[0] = to_pixel(y[i] + saturate(v[i] + times(v[i], r_from_v)));
        pixels[1] = to_pixel(y[i] - saturate(times(u[i], g_from_u) + times(v[i], g_from_v)));
        pixels[2] = to_pixel(y[i] + saturate(u[i] + times(u[i], b_from_u)));
        if (!mask[i] || (pixels[0] | pixels[1] | pixels[2]) == 0)
            std::fill_n(pixels, 3, mask[i] & floor);
    }
}

} // namespace plain
} // namespace

const Kernels plain_kernels{plain::lift,         plain::scale,        plain::split,        plain::merge,
                            plain::haar_forward, plain::haar_inverse, plain::keep,         plain::clear,
                            plain::load_plane,   plain::load_rgb,     plain::find_lit_rgb, plain::store_plane,
                            plain::store_rgb};

} // namespace dm::spiht4d
