#include "avcodec/proxydepth/predictive/count_model.h"

#include <numeric>

namespace dm::proxydepth {
namespace {

using TokenWeights = std::array<uint32_t, token_count>;

constexpr uint32_t one_use = 1024;
constexpr TokenWeights first_weights{1024, 512, 512, 256, 256, 128, 128, 128, 128, 64, 64, 64, 64, 64, 512, 512};

uint32_t total(const TokenWeights& weights)
{
    return std::accumulate(weights.begin(), weights.end(), 0U);
}

/// Adds the recent uses, after forgetting an eighth if the weights are past `memory` uses.
void learn(TokenWeights& weights, std::array<uint8_t, token_count> recent, uint32_t memory)
{
    const int fade = total(weights) > memory * one_use ? 3 : 31;
#pragma GCC unroll 1
    for (int token = 0; token < token_count; ++token)
        weights[token] += recent[token] * one_use - (weights[token] >> fade);
}

/// About each weight times target / total, never more.
TokenWeights scaled(const TokenWeights& weights, uint32_t target)
{
    const auto factor = static_cast<uint32_t>((uint64_t{target} << 24) / total(weights));
    TokenWeights result;
#pragma GCC unroll 1
    for (int token = 0; token < token_count; ++token)
        result[token] = static_cast<uint32_t>(uint64_t{weights[token]} * factor >> 24);
    return result;
}

TokenEdges edges_for(const TokenWeights& weights)
{
    const TokenWeights widths = scaled(weights, chance_total - token_count);
    TokenEdges edges;
    uint32_t edge = chance_total - 1;
    for (int token = token_count - 1; token > 0; --token)
        edges[token] = static_cast<int16_t>(edge -= widths[token] + 1);
    edges[0] = -1; // token 0 gets what rounding leaves over
    return edges;
}

} // namespace

CountModel::CountModel() : edges_((family_count << detail_bits) + 1), tallies_(family_count << detail_bits)
{
    reset();
}

void CountModel::reset()
{
    steps_ = 0;
    std::ranges::fill(edges_, edges_for(first_weights));
    std::ranges::fill(tallies_, Tally{});
    weights_.assign(family_count, first_weights);
}

void CountModel::refresh(int context)
{
    Tally& tally = tallies_[context];
    const int family = context >> detail_bits;
    if (tally.refreshes == 0) {
        tally.weights_index = static_cast<uint16_t>(weights_.size());
        weights_.push_back(scaled(weights_[family], (family < family_count / 2 ? 12 : 8) * one_use));
    }
    Weights& weights = weights_[tally.weights_index];
    learn(weights, tally.recent, 512);
    if (tally.refreshes < 6)
        learn(weights_[family], tally.recent, 2048);
    edges_[context] = edges_for(weights);
    tally.recent = {};
    tally.uses_left = static_cast<uint8_t>(std::min(3 << 2 * tally.refreshes, 255));
    tally.refreshes += tally.refreshes < 8;
}

} // namespace dm::proxydepth
