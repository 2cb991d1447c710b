#include "avcodec/spiht4d/block_coder.h"
#include "avcodec/spiht4d/fill.h"

namespace dm::spiht4d {
namespace {

/// 16 log2 of the norm of each band's basis functions, plus two bits that keep all weights positive.
std::vector<int> band_weights(Wavelet wavelet, int levels)
{
    const int high_pass = wavelet == Wavelet::haar ? -16 : -11;
    std::vector<int> weights;
    for (int level = 1; level <= levels; ++level) {
        const int low = 32 + 16 * level;
        weights.insert(weights.end(), {low + high_pass, low + high_pass, low + 2 * high_pass});
    }
    return weights;
}

/// Leaves exactly the coded samples present.
void apply_masks(Block& block, int component, const Executor& executor)
{
    const Kernels& kernels = best_kernels();
    const Shape& shape = block.shape(component);
    const size_t size = shape.layout.slice_size();
    Volume<int16_t>& samples = block.samples(component);
    const auto keep = [&](const Volume<uint8_t>& mask) {
        executor.run(shape.layout.slices(), [&](int slice) { kernels.keep(samples[slice], mask[slice], size); });
    };
    keep(shape.used);
    if (&block.coded(component) == &shape.used)
        return;
    if (block.fills)
        fill_from_pyramid(shape.layout, samples, executor);
    const auto black = static_cast<int16_t>(component == 0 ? (block.header.black() - 128) * 16 : 0);
    executor.run(shape.layout.slices(),
                 [&](int slice) { std::replace(samples[slice], samples[slice] + size, absent, black); });
    keep(shape.whole);
}

} // namespace

void BlockEncoder::transform(Block& block, const Executor& executor)
{
    BlockHeader& header = block.header;
    block.find_shapes(executor);
    header.band_weights =
        band_weights(header.wavelet, std::max(header.luma_trees.levels, header.subsampled_trees.levels));
    header.slice_weights = haar_gains(block.shape(0).layout, block.shape(0).plan, block.coded(0));
    // The eye forgives chroma errors: a chroma sample counts half of a luma sample, or as much if it covers four.
    header.chroma_weight = 4 * (header.format().shift_x + header.format().shift_y) - 8;
    header.first_plane = last_plane;
    for (int component = 0; component < block.components(); ++component) {
        const Shape& shape = block.shape(component);
        Volume<int16_t>& samples = block.samples(component);
        apply_masks(block, component, executor);
        haar_forward(shape.layout, shape.plan, samples, executor);
        magnitudes_[component].start(shape.layout, header.weights(component), samples);
        run_shares(executor, shape.layout.slices(), [&](int begin, int end) {
            SliceTransform transform(shape.layout, header.wavelet);
            for (int slice = begin; slice < end; ++slice) {
                transform.forward(samples[slice]);
                magnitudes_[component].measure_slice(slice);
            }
        });
        header.first_plane = std::max(header.first_plane, magnitudes_[component].join_slices());
    }
}

Bytes BlockEncoder::code(const Block& block, std::optional<double> chroma_ratio, size_t size, const Executor& executor)
{
    const auto setups = block.strips();
    memory_.resize(setups.size());
    StripEncoders strips(setups.size());
    executor.run(static_cast<int>(setups.size()), [&](int index) {
        const auto& [component, setup] = setups[index];
        strips[index] = std::make_unique<StripEncoder>(setup, magnitudes_[component], memory_[index]);
    });
    return interleave(strips, block.shape(0).layout.strips, block.header.first_plane, chroma_ratio, size, executor);
}

} // namespace dm::spiht4d
