#include "avcodec/spiht4d/strip_decoder.h"

#include "avcodec/spiht4d/tree_walk.h"

#include <numeric>

namespace dm::spiht4d {
namespace {

struct NoSource {
    static int32_t magnitude(Node /*node*/) { return 0; }
    static bool is_negative(Node /*node*/) { return false; }
    static int planes(Node /*set*/) { return 0; }
    static void prefetch(Node /*node*/) {}
    static void prefetch_set(Node /*set*/) {}
};

int16_t reconstruct(int32_t value, int weight)
{
    int64_t magnitude = std::abs(value);
    // Small values are likelier, so the best guess lies below the middle of what is still possible.
    const int64_t half = magnitude & -magnitude;
    magnitude -= magnitude == 3 * half ? half * 3 / 16 : half / 16;
    const int shift = 16 + weight / 16;
    magnitude = (magnitude * inverse_weights[weight % 16] + (int64_t{1} << (shift - 1))) >> shift;
    magnitude = std::min<int64_t>(magnitude, INT16_MAX);
    return static_cast<int16_t>(value < 0 ? -magnitude : magnitude);
}

} // namespace

void SparseStrip::decode(const StripSetup& setup, const Weights& weights, ByteSpan code, WalkMemory& memory)
{
    starts_.assign(setup.layout.slices() + 2, 0);
    if (code.empty())
        return;
    const NoSource source;
    TreeWalk walk(setup, RangeDecoder(code), source, memory, code.size());
    while (!walk.finished())
        walk.run_pass();

    for (const Significant& found : walk.significant())
        ++starts_[found.node.slice + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    entries_.resize(walk.significant().size());
    for (const auto& [node, value] : walk.significant())
        entries_[starts_[node.slice + 1]++] = {node.at, reconstruct(value, weights(node.slice, node.band))};
}

void SparseStrip::scatter(int slice, int16_t* strip) const
{
    for (size_t index = starts_[slice]; index < starts_[slice + 1]; ++index)
        strip[entries_[index].at] = entries_[index].value;
}

} // namespace dm::spiht4d
