#pragma once

#include "model/plane.h"

#include <bit>
#include <cstring>

namespace dm::proxydepth {

/// One bit per pixel, lowest bit first, with zeros all round so that neighbourhoods need no edge cases.
class BitMask {
public:
    static constexpr int margin_rows = 2;
    static constexpr int margin_bits = 64;
    /// How many bits of window() are meaningful.
    static constexpr int window_bits = 56;

    BitMask() = default;
    explicit BitMask(Size size)
        : size_(size), bytes_({(size.width + 3 * margin_bits + 7) / 8, size.height + 2 * margin_rows})
    {
    }

    [[nodiscard]] Size size() const { return size_; }
    uint8_t* row(int y) { return bytes_.row(y + margin_rows) + margin_bits / 8; }
    [[nodiscard]] const uint8_t* row(int y) const { return bytes_.row(y + margin_rows) + margin_bits / 8; }

    /// The pixels of a row from x on.
    static uint64_t window(const uint8_t* row, int x)
    {
        uint64_t bits = 0;
        std::memcpy(&bits, row + (x >> 3), sizeof bits);
        return bits >> (x & 7);
    }

    /// Sets the pixels from x on that are set in `bits`, of which there are at most window_bits.
    static void add(uint8_t* row, int x, uint64_t bits)
    {
        const uint64_t merged = window(row, x & ~7) | bits << (x & 7);
        std::memcpy(row + (x >> 3), &merged, sizeof merged);
    }

    [[nodiscard]] bool get(int x, int y) const { return (row(y)[x >> 3] >> (x & 7) & 1) != 0; }
    void set(int x, int y, bool bit)
    {
        uint8_t& byte = row(y)[x >> 3];
        byte = static_cast<uint8_t>((byte & ~(1 << (x & 7))) | static_cast<int>(bit) << (x & 7));
    }
    [[nodiscard]] int count() const
    {
        int ones = 0;
        for (int y = 0; y < size_.height; ++y)
            for (int x = 0; x < size_.width; x += 64)
                ones += std::popcount(window(row(y), x));
        return ones;
    }
    void clear() { std::ranges::fill(bytes_, 0); }

    bool operator==(const BitMask&) const = default;

private:
    Size size_;
    Plane<uint8_t> bytes_;
};

} // namespace dm::proxydepth
