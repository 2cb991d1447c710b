#include "avcodec/spiht4d/block_coder.h"
#include "avcodec/spiht4d/packet.h"

#include <atomic>

namespace dm::spiht4d {
namespace {

void synthesise_slices(Block& block, int component, std::span<const SparseStrip> strips, const Executor& executor)
{
    const Kernels& kernels = best_kernels();
    const Shape& shape = block.shape(component);
    const Layout& layout = shape.layout;
    run_shares(executor, layout.slices(), [&](int begin, int end) {
        SliceTransform transform(layout, block.header.wavelet);
        for (int slice = begin; slice < end; ++slice) {
            int16_t* samples = block.samples(component)[slice];
            // The inverse Haar transform takes an absent difference and a zero alike.
            if (std::ranges::all_of(strips, [&](const SparseStrip& strip) { return strip.is_empty(slice); })) {
                std::fill_n(samples, layout.slice_size(), 0);
                continue;
            }
            kernels.clear(samples, shape.forest.present(slice), layout.slice_size());
            for (int strip = 0; strip < layout.strips; ++strip)
                strips[strip].scatter(slice, samples + strip * layout.strip_size());
            transform.inverse(samples);
        }
    });
}

} // namespace

void BlockDecoder::decode(Block& block, ByteSpan texture, const Executor& executor)
{
    block.find_shapes(executor);
    const auto setups = block.strips();
    const int count = static_cast<int>(setups.size());
    const std::vector<Bytes> codes = split_segments(texture, count);
    strips_.resize(count);
    memory_.resize(std::min(count, executor.thread_count()));
    // Luma strips take far longer than chroma strips, so each thread takes the next when it is free.
    std::atomic<int> next = 0;
    executor.run(static_cast<int>(memory_.size()), [&](int thread) {
        for (int index = next++; index < count; index = next++) {
            const auto& [component, setup] = setups[index];
            strips_[index].decode(setup, block.header.weights(component), codes[index], memory_[thread]);
        }
    });

    std::span<const SparseStrip> strips = strips_;
    for (int component = 0; component < block.components(); ++component) {
        const Shape& shape = block.shape(component);
        synthesise_slices(block, component, strips.first(shape.layout.strips), executor);
        haar_inverse(shape.layout, shape.plan, block.coded(component), block.samples(component), executor);
        strips = strips.subspan(shape.layout.strips);
    }
}

} // namespace dm::spiht4d
