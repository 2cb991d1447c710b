// Context mixing: several adaptive estimates of a bit, combined by a small online logistic regression.
#pragma once

#include "avcodec/common/range_coder.h"

#include <cmath>

namespace dm::modelvideo {

inline constexpr int max_logit = 2559;

/// The logistic function, from 1/256 to 1/65536.
int squash(int logit);
/// Its inverse, for each probability / 16.
const std::array<int16_t, 4096>& stretch_table();

/// The model of one kind of decision. Each of its inputs has its own contexts, numbered below `context_count`.
template <size_t Inputs>
class MixedBit {
public:
    using Contexts = std::array<int, Inputs>;

    explicit MixedBit(int context_count) : counters_(context_count * Inputs) { weights_.fill(80000 / Inputs); }

    /// The chance of a 1, in 1/65536.
    [[nodiscard]] int probability(const Contexts& contexts) const { return mix(logits_of(contexts)); }

    template <class Coder>
    bool code(Coder& coder, bool bit, const Contexts& contexts)
    {
        const std::array<int, Inputs> logits = logits_of(contexts);
        const int chance = mix(logits);
        bit = coder.code_with(bit, chance);

        const int error = (bit ? 65536 : 0) - chance;
        for (size_t input = 0; input < Inputs; ++input) {
            weights_[input] = std::clamp(weights_[input] + ((error * logits[input] + 8192) >> 14), -(1 << 19), 1 << 19);
            Counter& counter = counters_[contexts[input] * Inputs + input];
            counter.probability += ((bit ? 65535 : 0) - counter.probability) / (counter.count + 3);
            counter.count += counter.count < 255;
        }
        return bit;
    }

private:
    struct Counter {
        uint16_t probability = 32768;
        uint16_t count = 0;
    };

    [[nodiscard]] std::array<int, Inputs> logits_of(const Contexts& contexts) const
    {
        std::array<int, Inputs> logits{};
        for (size_t input = 0; input < Inputs; ++input)
            logits[input] = (*stretch_)[counters_[contexts[input] * Inputs + input].probability >> 4];
        return logits;
    }

    [[nodiscard]] int mix(const std::array<int, Inputs>& logits) const
    {
        int64_t sum = 0;
        for (size_t input = 0; input < Inputs; ++input)
            sum += int64_t{weights_[input]} * logits[input];
        return squash(static_cast<int>(std::clamp<int64_t>(sum >> 16, -max_logit, max_logit)));
    }

    const std::array<int16_t, 4096>* stretch_ = &stretch_table();
    std::vector<Counter> counters_;
    std::array<int, Inputs> weights_{};
};

/// A signed number: zero or not, the sign, a unary magnitude and an Exp-Golomb escape.
template <size_t Inputs>
class MixedNumber {
public:
    using Contexts = std::array<int, Inputs>;
    static constexpr int max_magnitude = 32767;

    explicit MixedNumber(int context_count)
        : nonzero_(context_count), negative_(context_count), larger_(unary_length, MixedBit<Inputs>(context_count))
    {
    }

    /// For the encoder: how many bits more a 1 of that sign costs than a 0.
    [[nodiscard]] float extra_bits(bool negative, const Contexts& size_contexts, const Contexts& sign_contexts) const
    {
        const float nonzero = nonzero_.probability(size_contexts) / 65536.0F;
        const float minus = negative_.probability(sign_contexts) / 65536.0F;
        const float one = 1 - larger_[0].probability(size_contexts) / 65536.0F;
        return std::log2((1 - nonzero) / (nonzero * (negative ? minus : 1 - minus) * one));
    }

    template <class Coder>
    int code(Coder& coder, int value, const Contexts& size_contexts, const Contexts& sign_contexts)
    {
        return nonzero_.code(coder, value != 0, size_contexts)
                   ? code_nonzero(coder, value, size_contexts, sign_contexts)
                   : 0;
    }

    template <class Coder>
    int code_nonzero(Coder& coder, int value, const Contexts& size_contexts, const Contexts& sign_contexts)
    {
        const bool negative = negative_.code(coder, value < 0, sign_contexts);
        int magnitude = 1;
        while (magnitude <= unary_length &&
               larger_[magnitude - 1].code(coder, std::abs(value) > magnitude, size_contexts))
            ++magnitude;
        if (magnitude > unary_length) {
            const uint32_t rest = coder.code_unsigned(std::max(std::abs(value) - magnitude, 0), escape_);
            if (rest > static_cast<uint32_t>(max_magnitude - magnitude))
                fail_data("the packet is damaged: a coded number is out of range");
            magnitude += static_cast<int>(rest);
        }
        return negative ? -magnitude : magnitude;
    }

private:
    static constexpr int unary_length = 6;

    MixedBit<Inputs> nonzero_, negative_;
    std::vector<MixedBit<Inputs>> larger_;
    AdaptiveNumber escape_;
};

/// 0, 1, 2-3, 4-7, ... as 0, 1, 2, 3, ... up to `limit`.
inline int log_class(int magnitude, int limit)
{
    return std::min(static_cast<int>(std::bit_width(static_cast<unsigned>(magnitude))), limit);
}

/// log_class() with the sign, from 0 to 2 * limit.
inline int signed_class(int value, int limit)
{
    return limit + (value < 0 ? -log_class(-value, limit) : log_class(value, limit));
}

} // namespace dm::modelvideo
