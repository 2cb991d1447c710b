#include "avcodec/proxydepth/predictive/weights.h"

namespace dm::proxydepth {

Weights::Weights()
{
    Predictors plain;
    plain.fill({80, 80, -48, 16});
    set(plain);
}

void Weights::set(const Predictors& predictors)
{
    predictors_ = predictors;
    for (int tap = 0; tap < max_taps; ++tap)
        for (int index = 0; index < class_count; ++index)
            by_tap_[tap][index] = static_cast<int16_t>(predictors[index][tap] * unit);
}

template <class Coder>
void Weights::update(Coder& coder, const Predictors& wanted, int taps)
{
    Predictors next = predictors_;
    for (int index = 0; index < class_count; ++index) {
        if (!coder.code(wanted[index] != next[index], changed_))
            continue;
        size_t context = 2;
        for (int tap = 0; tap < taps; ++tap) {
            const int64_t change = coder.code_signed(wanted[index][tap] - next[index][tap], change_[context]);
            if (std::abs(next[index][tap] + change) > limit)
                fail_data("a predictor's weight is out of range");
            next[index][tap] = static_cast<int16_t>(next[index][tap] + change);
            context = (change != 0) + (std::abs(change) > 7);
        }
    }
    set(next);
}

template void Weights::update(RangeEncoder&, const Predictors&, int);
template void Weights::update(RangeDecoder&, const Predictors&, int);

} // namespace dm::proxydepth
