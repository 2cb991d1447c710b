// What the pose and model chunks share. As in range_coder.h, one function serves the encoder and the decoder.
#pragma once

#include "avcodec/common/range_coder.h"
#include "model/side_data.h"

namespace dm {

template <class Coder>
uint32_t code_at_most(Coder& coder, size_t value, AdaptiveNumber& state, size_t limit, const char* name)
{
    const uint32_t coded = coder.code_unsigned(static_cast<uint32_t>(value), state);
    if (coded > limit)
        fail_data("the proxy's ", name, " is ", coded, ", expected at most ", limit);
    return coded;
}

/// Any 32-bit value, as its difference from a prediction modulo 2^32.
template <class Coder, class Integer>
void code_change(Coder& coder, Integer& value, int64_t predicted, AdaptiveNumber& state)
{
    value = static_cast<Integer>(predicted + coder.code_signed(static_cast<int32_t>(value - predicted), state));
}

/// The length of what it shares with the name before it, then the rest.
template <class Coder>
void code_name(Coder& coder, std::string& name, const std::string& before, AdaptiveNumber& state)
{
    const size_t shared = code_at_most(coder, std::ranges::mismatch(name, before).in1 - name.begin(), state,
                                       before.size(), "name prefix");
    name.resize(shared + code_at_most(coder, name.size() - shared, state, DM_NAME_SIZE - 1 - shared, "name length"));
    for (size_t index = 0; index < name.size(); ++index)
        name[index] =
            index < shared ? before[index] : static_cast<char>(coder.code_bits(static_cast<uint8_t>(name[index]), 8));
}

/// The number of low bits, up to 15, that are 0 in all the values or-ed into `bits`.
inline int common_shift(uint32_t bits)
{
    return std::countr_zero(bits | 1U << 15);
}

} // namespace dm
