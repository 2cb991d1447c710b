// Still pictures: backgrounds and atlases.
#pragma once

#include "avcodec/modelvideo/picture.h"
#include "model/bytes.h"
#include "model/executor.h"

namespace dm::modelvideo {

enum class StillCoder { surpluses, pixels };

/// The quantiser's step, in 1/64 of a grey level.
inline constexpr int min_still_step = 64;
inline constexpr int max_still_step = 1 << 17;

struct CodedStill {
    Bytes data;
    Picture decoded;
};

CodedStill encode_still(const Picture& picture, StillCoder kind, int step);
Picture decode_still(ByteSpan data, Size size);

/// Codes pictures with one step, searching for the one that fills a budget.
class StillRateControl {
public:
    explicit StillRateControl(StillCoder kind) : kind_(kind) {}

    /// Stays within `budget` bytes unless the coarsest step is over it.
    std::vector<CodedStill> encode(std::span<const Picture> pictures, double budget, const Executor& executor);
    [[nodiscard]] int step() const { return step_; }

private:
    StillCoder kind_;
    int step_ = 0; ///< the last one chosen, where the next search starts
};

} // namespace dm::modelvideo
