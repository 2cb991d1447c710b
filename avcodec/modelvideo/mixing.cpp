#include "avcodec/modelvideo/mixing.h"

namespace dm::modelvideo {

int squash(int logit)
{
    // 65536 / (1 + exp(-x)) for x = -10, -9.5, ... 10.
    static constexpr std::array<int, 41> knots{
        3,     5,     8,     13,    22,    36,    60,    98,    162,   267,   439,   720,   1179,  1921,
        3108,  4971,  7812,  11955, 17625, 24743, 32768, 40793, 47911, 53581, 57724, 60565, 62428, 63615,
        64357, 64816, 65097, 65269, 65374, 65438, 65476, 65500, 65514, 65523, 65528, 65531, 65533};
    const int position = logit + max_logit + 1;
    const int low = knots[position >> 7];
    return low + ((knots[(position >> 7) + 1] - low) * (position & 127) >> 7);
}

const std::array<int16_t, 4096>& stretch_table()
{
    static const auto table = [] {
        std::array<int16_t, 4096> logits{};
        int logit = -max_logit;
        for (int index = 0; index < 4096; ++index) {
            while (logit < max_logit && squash(logit) < 16 * index + 8)
                ++logit;
            logits[index] = static_cast<int16_t>(logit);
        }
        return logits;
    }();
    return table;
}

} // namespace dm::modelvideo
