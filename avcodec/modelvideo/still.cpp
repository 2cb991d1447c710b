#include "avcodec/modelvideo/still.h"

#include "avcodec/common/range_coder.h"
#include "avcodec/modelvideo/pixel_still.h"
#include "avcodec/modelvideo/surplus_still.h"

#include <cmath>

namespace dm::modelvideo {
namespace {

template <class Coder>
Picture code_still(Coder& coder, Size size, StillCoder kind, int step, const Picture* source)
{
    const uint32_t coded_kind = coder.code_bits(static_cast<uint32_t>(kind), 2);
    step = static_cast<int>(coder.code_bits(step, 18));
    if (coded_kind > 1 || step < min_still_step || step > max_still_step)
        fail_data("the packet is damaged: a picture has coder ", coded_kind, " and step ", step);
    return static_cast<StillCoder>(coded_kind) == StillCoder::pixels ? code_pixel_still(coder, size, step, source)
                                                                     : code_surplus_still(coder, size, step, source);
}

} // namespace

CodedStill encode_still(const Picture& picture, StillCoder kind, int step)
{
    RangeEncoder coder;
    Picture decoded = code_still(coder, picture.size(), kind, step, &picture);
    return {coder.finish(), std::move(decoded)};
}

Picture decode_still(ByteSpan data, Size size)
{
    RangeDecoder coder(data);
    return code_still(coder, size, {}, 0, nullptr);
}

std::vector<CodedStill> StillRateControl::encode(std::span<const Picture> pictures, double budget,
                                                 const Executor& executor)
{
    constexpr double tolerance = 0.05;
    constexpr int patience = 6;
    std::vector<CodedStill> best;
    int step = step_ != 0 ? step_ : 1000;
    double last_step = 0;
    double last_bytes = 0;
    for (int trial = 1;; ++trial) {
        std::vector<CodedStill> coded(pictures.size());
        executor.run(static_cast<int>(pictures.size()),
                     [&](int index) { coded[index] = encode_still(pictures[index], kind_, step); });
        double bytes = 0;
        for (const CodedStill& still : coded)
            bytes += static_cast<double>(still.data.size());
        const bool fits = bytes <= budget || step == max_still_step;
        if (fits && (best.empty() || step < step_)) {
            best = std::move(coded);
            step_ = step;
        }
        if ((fits && (bytes >= (1 - tolerance) * budget || step == min_still_step)) ||
            (trial >= patience && !best.empty()))
            return best;

        // The size is close to a power of the step.
        const double power = trial == 1 || step == last_step
                                 ? 0.85
                                 : std::clamp(std::log(last_bytes / bytes) / std::log(step / last_step), 0.3, 2.0);
        const double factor = std::pow(bytes / ((1 - tolerance / 2) * budget), 1 / power);
        last_step = step;
        last_bytes = bytes;
        step = static_cast<int>(std::clamp<double>(step * (trial < patience ? factor : std::max(factor, 1.25)),
                                                   min_still_step, max_still_step));
    }
}

} // namespace dm::modelvideo
