// A binary arithmetic coder, as docs/format.md states it. The encoder and the decoder have the same code() methods,
// so a model is written once, as a template on the coder: the decoder ignores the value that it is given.
#pragma once

#include "model/bytes.h"

#include <algorithm>
#include <array>

namespace dm {

/// The chance of a 1, in 1/65536. It learns fast at first, then at a rate of 1/64.
class AdaptiveBit {
public:
    [[nodiscard]] unsigned probability() const { return probability_; }

    void update(bool bit)
    {
        const int shift = std::bit_width(count_ + 1U);
        const int ones = -static_cast<int>(bit) & 0xffff;
        const int distance = probability_ ^ ones; // from certainty of this bit
        probability_ = static_cast<uint16_t>((distance - (distance >> shift)) ^ ones);
        count_ += count_ < 31;
    }

private:
    uint16_t probability_ = 32768;
    uint16_t count_ = 0;
};

/// The state of an Exp-Golomb code for values below 2^32 - 1, whose length, sign and first digit adapt.
struct AdaptiveNumber {
    std::array<AdaptiveBit, 32> longer;
    std::array<AdaptiveBit, 32> first_digit;
    AdaptiveBit negative;
};

template <class Coder>
class BinaryCoder {
public:
    bool code(bool bit, AdaptiveBit& state)
    {
        bit = self().code_with(bit, state.probability());
        state.update(bit);
        return bit;
    }

    /// `count` bits at even odds, the highest first.
    uint32_t code_bits(uint32_t value, int count)
    {
        uint32_t result = 0;
        while (count-- > 0)
            result = result << 1 | static_cast<uint32_t>(self().code_with((value >> count & 1) != 0, 32768));
        return result;
    }

    uint32_t code_unsigned(uint32_t value, AdaptiveNumber& state)
    {
        const uint32_t shifted = value + 1;
        int digits = 0;
        while (digits < 31 && code(shifted >> (digits + 1) != 0, state.longer[digits]))
            ++digits;
        if (digits == 0)
            return 0;
        const uint32_t top = code((shifted >> (digits - 1) & 1) != 0, state.first_digit[digits]) ? 3 : 2;
        return (top << (digits - 1) | code_bits(shifted, digits - 1)) - 1;
    }

    int32_t code_signed(int32_t value, AdaptiveNumber& state)
    {
        const auto bits = static_cast<uint32_t>(value);
        const uint32_t magnitude = code_unsigned(value < 0 ? 0 - bits : bits, state);
        return static_cast<int32_t>(magnitude != 0 && code(value < 0, state.negative) ? 0 - magnitude : magnitude);
    }

private:
    Coder& self() { return static_cast<Coder&>(*this); }
};

class RangeEncoder : public BinaryCoder<RangeEncoder> {
public:
    static constexpr bool is_encoder = true;

    /// `probability` is the chance of a 1, from 1 to 65535.
    bool code_with(bool bit, unsigned probability)
    {
        const uint32_t split = (range_ >> 16) * probability;
        const uint32_t zero = static_cast<uint32_t>(bit) - 1; // masks, because a branch here cannot be predicted
        low_ += split & zero;
        range_ = split + ((range_ - 2 * split) & zero);
        for (; range_ < 1U << 24; range_ <<= 8)
            shift_out();
        return bit;
    }

    /// The bytes written so far.
    [[nodiscard]] size_t size() const { return bytes_.size(); }

    /// The first bytes, which no carry can change any more. They stay valid until the next decision.
    [[nodiscard]] ByteSpan settled_bytes() const
    {
        size_t count = bytes_.size();
        while (count > 0 && bytes_[--count] == 0xff) {
        }
        return {bytes_.data(), count};
    }

    /// Ends the code with as few bytes as decode correctly when zeros follow them.
    Bytes finish()
    {
        low_ = (low_ + 0xffffff) & ~uint64_t{0xffffff};
        shift_out();
        while (!bytes_.empty() && bytes_.back() == 0)
            bytes_.pop_back();
        return std::move(bytes_);
    }

private:
    void shift_out()
    {
        if (low_ >> 32)
            for (auto byte = bytes_.rbegin(); byte != bytes_.rend() && ++*byte == 0;)
                ++byte;
        bytes_.push_back(static_cast<uint8_t>(low_ >> 24));
        low_ = (low_ & 0xffffff) << 8;
    }

    Bytes bytes_;
    uint64_t low_ = 0;
    uint32_t range_ = 0xffffffff;
};

/// Reads zeros past the end of its data, so it never fails: the caller bounds what it asks for.
class RangeDecoder : public BinaryCoder<RangeDecoder> {
public:
    static constexpr bool is_encoder = false;

    explicit RangeDecoder(ByteSpan data) : data_(data)
    {
        for (int index = 0; index < 4; ++index)
            shift_in();
    }

    bool code_with(bool /*unknown*/, unsigned probability)
    {
        const uint32_t split = (range_ >> 16) * probability;
        const bool bit = offset_ < split;
        const uint32_t zero = static_cast<uint32_t>(bit) - 1;
        offset_ -= split & zero;
        range_ = split + ((range_ - 2 * split) & zero);
        for (; range_ < 1U << 24; range_ <<= 8)
            shift_in();
        return bit;
    }

    /// The bytes read so far, the zeros past the end included.
    [[nodiscard]] size_t position() const { return position_; }

private:
    void shift_in()
    {
        offset_ = offset_ << 8 | (position_ < data_.size() ? data_[position_] : 0);
        ++position_;
    }

    ByteSpan data_;
    size_t position_ = 0;
    uint32_t offset_ = 0;
    uint32_t range_ = 0xffffffff;
};

} // namespace dm
