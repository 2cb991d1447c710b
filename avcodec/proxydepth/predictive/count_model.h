// Token chances for the medium preset: counts per context, turned into edges now and then.
#pragma once

#include "avcodec/proxydepth/predictive/tokens.h"

namespace dm::proxydepth {

class CountModel {
public:
    /// A context is a family followed by some bits of detail, and starts from what its family has learnt. The first
    /// half of the families is for pixels amid valid ones, the second for those at or in a hole.
    static constexpr int family_count = 256;
    static constexpr int detail_bits = 4;

    CountModel();
    void reset();

    [[nodiscard]] const TokenEdges* edges() const { return edges_.data(); }

    /// The rows of the next step to learn from: all at first, then ever fewer, which is as good and cheaper.
    unsigned rows_to_count()
    {
        return ++steps_ <= 8192 ? 0xffff : steps_ <= 32768 ? 0x1111 << (steps_ & 3) : 0x0101 << (steps_ & 7);
    }

    void count(int context, int token)
    {
        Tally& tally = tallies_[context];
        ++tally.recent[token];
        if (--tally.uses_left == 0) [[unlikely]]
            refresh(context);
    }

private:
    using Weights = std::array<uint32_t, token_count>;

    struct Tally {
        std::array<uint8_t, token_count> recent{};
        uint8_t uses_left = 1; ///< until the next refresh
        uint8_t refreshes = 0;
        uint16_t weights_index = 0;
    };

    void refresh(int context);

    uint64_t steps_ = 0;
    std::vector<TokenEdges> edges_;
    std::vector<Tally> tallies_;
    std::vector<Weights> weights_; ///< the families', then the contexts' in the order of first use
};

} // namespace dm::proxydepth
