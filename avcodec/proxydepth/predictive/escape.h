// Residuals too large for a token. They go to the range coder.
#pragma once

#include "avcodec/common/range_coder.h"

namespace dm::proxydepth {

class EscapeModel {
public:
    /// `crosses_edge` is 1 if the residual is from the other side of an edge; `level` is 0 to 47.
    template <class Coder>
    int16_t code(Coder& coder, int16_t residual, int16_t& crosses_edge, int level)
    {
        crosses_edge = coder.code(crosses_edge != 0, crosses_[level / 4]);
        Kind& kind = kinds_[crosses_edge];
        if (crosses_edge && coder.code(residual == 0, zero_[level / 4]))
            return 0;
        const auto known = static_cast<unsigned>(std::abs(residual));
        const int known_digits = static_cast<int>(std::bit_width(known)) - 1;
        int node = 1;
        for (int bit = 3; bit >= 0; --bit)
            node = node * 2 + coder.code((known_digits >> bit & 1) != 0, kind.digits[level / 4][node]);
        const int digits = node - 16;
        unsigned size = 1;
        if (digits > 0) {
            size = 2 + coder.code((known >> (digits - 1) & 1) != 0, kind.first_digit[digits]);
            size = size << (digits - 1) | coder.code_bits(known, digits - 1);
        }
        return static_cast<int16_t>(coder.code(residual < 0, kind.negative[digits]) ? 0 - size : size);
    }

private:
    struct Kind {
        std::array<std::array<AdaptiveBit, 16>, 12> digits;
        std::array<AdaptiveBit, 16> first_digit;
        std::array<AdaptiveBit, 16> negative;
    };

    std::array<Kind, 2> kinds_;
    std::array<AdaptiveBit, 12> crosses_;
    std::array<AdaptiveBit, 12> zero_;
};

} // namespace dm::proxydepth
