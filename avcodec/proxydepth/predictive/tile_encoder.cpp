#include "avcodec/proxydepth/predictive/tile_encoder.h"

#include "avcodec/proxydepth/predictive/fast/band_coder.h"
#include "avcodec/proxydepth/predictive/reference_cost.h"
#include "avcodec/proxydepth/predictive/source_scan.h"
#include "avcodec/proxydepth/predictive/weight_fit.h"

namespace dm::proxydepth {
namespace {

void store_plainly(PlaneView<const uint16_t> source, size_t sample_bytes, Bytes& out)
{
    out.assign(1, static_cast<uint8_t>(TileKind::stored));
    for (int y = 0; y < source.height(); ++y) {
        const uint16_t* row = source.row(y);
        if (sample_bytes == 1)
            out.insert(out.end(), row, row + source.width());
        else
            ByteWriter(out).bytes({reinterpret_cast<const uint8_t*>(row), sample_bytes * source.width()});
    }
}

/// `corner` starts at the block's first pixel, and each row reaches back from there. Without loss, `high` is null.
void load_whole_block(PlaneView<const uint16_t> corner, const IndexRange* ranges, Lanes* low, Lanes* high)
{
    const ptrdiff_t down = corner.row(1) - corner.row(0) - band_skew;
    for (int step = 0; step < block_steps; ++step) {
        const uint16_t* pixel = corner.row(0) + step;
        if (high) {
            for (int row = 0; row < band_rows; ++row) {
                const IndexRange range = ranges[pixel[row * down]];
                low[step][row] = static_cast<int16_t>(range.low);
                high[step][row] = static_cast<int16_t>(range.high);
            }
        } else {
            for (int row = 0; row < band_rows; ++row)
                low[step][row] = static_cast<int16_t>(ranges[pixel[row * down]].low);
        }
    }
}

} // namespace

TileEncoder::TileEncoder(Size size, Effort effort, int key_interval)
    : tile_(size, effort), mask_(size), schedule_(effort == Effort::slow ? 16 : 32, key_interval),
      low_(tile_.grid.steps()), high_(tile_.grid.steps())
{
    if (effort == Effort::fast)
        fast_shares_.emplace();
}

BandTargets TileEncoder::targets() const
{
    return {low_.data(), is_lossless() ? low_.data() : high_.data()};
}

bool TileEncoder::has_valid_pixel(int band, int block) const
{
    uint64_t bits = 0;
    for (int row = 0; row < tile_.grid.rows(band) && (bits & 0xffff) == 0; ++row)
        bits = BitMask::window(mask_.row(band * band_rows + row), block * block_steps - band_skew * row);
    return (bits & 0xffff) != 0;
}

void TileEncoder::load_block(int band, int block)
{
    const int top = band * band_rows;
    const int first = block * block_steps;
    const IndexRange* const ranges = indices_.ranges(0);
    Lanes* const low = &low_[first];
    Lanes* const high = &high_[first];
    const bool is_whole = first >= band_skew * (band_rows - 1) && first + block_steps <= source_.width() &&
                          tile_.grid.rows(band) == band_rows;
    if (is_whole && tolerance_.level_map.empty()) {
        load_whole_block(source_.crop({first, top, block_steps, band_rows}), ranges, low,
                         is_lossless() ? nullptr : high);
        return;
    }
    std::fill_n(low, block_steps, Lanes{});
    std::fill_n(high, block_steps, Lanes{});
    for (int row = 0; row < tile_.grid.rows(band); ++row) {
        const int x = first - band_skew * row;
        const uint16_t* pixels = source_.row(top + row);
        const uint8_t* levels = tolerance_.level_map.empty() ? nullptr : tolerance_.level_map.row(top + row);
        for (ptrdiff_t step = std::max(-x, 0), end = std::min(block_steps, source_.width() - x); step < end; ++step) {
            const IndexRange range = (levels ? indices_.ranges(levels[x + step]) : ranges)[pixels[x + step]];
            low[step][row] = static_cast<int16_t>(range.low);
            high[step][row] = static_cast<int16_t>(range.high);
        }
    }
}

void TileEncoder::load_band(int band)
{
    for (int block = 0; block < tile_.grid.blocks(); ++block) {
        tile_.blocks[block] = {};
        if (!has_valid_pixel(band, block))
            continue;
        load_block(band, block);
        tile_.blocks[block] = plan_block(tile_, band, block, targets());
    }
}

Predictors TileEncoder::train(bool is_guided)
{
    const Predictors sent = tile_.weights.predictors();
    const bool is_slow = tile_.effort == Effort::slow;
    const int frames_served = schedule_.next(source_, tolerance_.hole, frame_ == 0, is_guided);
    if (frames_served == 0)
        return sent;
    const int thinning = std::max(mask_.count() / (is_slow ? 16000 : tile_.effort == Effort::medium ? 6000 : 3000), 1);
    const int band_stride = std::clamp(std::min(thinning / 2, tile_.grid.bands() / 3), 1, 16);
    const int step_stride = std::min(thinning / band_stride, 7);

    Predictors fitted = sent;
    thread_local std::vector<TrainingStep> steps;
    for (int round = 0; round < (frame_ < 2 && is_slow ? 2 : 1); ++round) {
        WeightFit fit(tap_count(tile_.effort));
        tile_.weights.set(fitted);
        tile_.start_bands();
        for (int band = (frame_ + band_stride / 2) % band_stride; band < tile_.grid.bands(); band += band_stride) {
            load_band(band);
            steps.clear();
            (fast_shares_ ? fast::rehearse_band : rehearse_band)(tile_, band, targets(), step_stride, steps);
            // The rows above were skipped, so the first rows saw the wrong neighbours.
            for (TrainingStep& step : steps)
                std::fill_n(step.group.begin(), band_stride > 1 ? rows_above : 0, -1);
            fit.add(steps);
        }
        fitted = fit.solve(sent, band_stride * step_stride * frames_served);
    }
    tile_.weights.set(sent);
    return fitted;
}

TileEncoder::Saving TileEncoder::choose_reference(int band, int block)
{
    const auto is_offered = [&](Reference reference) { return guide_.offers(reference, band, block); };
    if (std::ranges::none_of(guided_references, is_offered) || !has_valid_pixel(band, block))
        return {};
    load_block(band, block);
    const Block plan = plan_block(tile_, band, block, targets());
    if (plan.mode == BlockMode::repeat)
        return {};
    const BandTargets wanted{targets().low + block * block_steps, targets().high + block * block_steps};
    const int unguided = reference_cost(last_indices(tile_, band, block), wanted, plan.quantiser);
    int best = unguided;
    for (const Reference reference : guided_references) {
        if (!is_offered(reference))
            continue;
        // What has moved with the body tends to go on doing so, which this frame alone does not show.
        const int cost = reference_cost(guide_.pixels(reference, band, block), wanted, plan.quantiser) *
                         (reference == Reference::moved ? 4 : 5) / 5;
        if (cost < best) {
            best = cost;
            references_(block, band) = reference;
        }
    }
    const int rival = std::min(unguided, spatial_cost(wanted, plan.quantiser));
    constexpr int cost_of_saying_which = 10;
    return {rival, std::max(rival - best, 0) - cost_of_saying_which};
}

bool TileEncoder::choose_references(const GuideSources& sources)
{
    guide_.start(tile_, sources);
    body_depth_ = sources.body_depth;
    references_.resize({tile_.grid.blocks(), tile_.grid.bands()});
    references_.view().fill(Reference::last);
    Saving total;
    for (int band = 0; band < tile_.grid.bands(); ++band)
        for (int block = 0; block < tile_.grid.blocks(); ++block) {
            const Saving saving = choose_reference(band, block);
            total = {total.unguided + saving.unguided, total.saved + saving.saved};
        }
    // The costs are guesses, so a small saving is as likely a loss.
    return total.saved * 10 > total.unguided;
}

void TileEncoder::start(PlaneView<const uint16_t> source, const Tolerance& tolerance)
{
    source_ = source;
    tolerance_ = tolerance;
    side_ = {};
    tile_.grow_table(side_, indices_.survey(source, tolerance, tile_.table, mask_));
    indices_.update(tolerance, tile_.table);
}

void TileEncoder::finish(bool is_guided, Bytes& out)
{
    if (is_guided) {
        side_.code_bits(body_depth_, 16);
        guide_.apply(side_, tile_, references_);
    }
    tile_.weights.update(side_, train(is_guided), tap_count(tile_.effort));
    tile_.start_bands();
    if (fast_shares_)
        write_fast(out);
    else
        write_adaptive(out);
    out[0] |= is_guided ? guided_tile : 0;
    ++frame_;

    const size_t sample_bytes = tolerance_.max_code > UINT8_MAX ? 2 : 1;
    if (out.size() > sample_bytes * source_.width() * source_.height()) {
        store_plainly(source_, sample_bytes, out);
        reset();
    }
}

void TileEncoder::write_fast(Bytes& out)
{
    // Per thread, not per tile: it is large, and is needed only during this call.
    thread_local ZeroedArray<fast::SymbolStep> steps(0);
    steps.make_room(static_cast<size_t>(tile_.grid.steps()) * tile_.grid.bands());
    fast::SymbolStep* end = steps.data();
    fast::SymbolCounts counts{};
    for (int band = 0; band < tile_.grid.bands(); ++band) {
        load_band(band);
        tile_.code_blocks(side_, band);
        end = fast::encode_band(tile_, band, targets(), end, counts);
    }
    RangeEncoder shares;
    fast_shares_->update(shares, counts);
    out.assign(1, static_cast<uint8_t>(TileKind::wide));
    ByteWriter(out).block(side_.finish());
    ByteWriter(out).block(shares.finish());
    fast::write_steps({steps.data(), end}, fast_shares_->entries(), out);
}

void TileEncoder::write_adaptive(Bytes& out)
{
    const size_t all_steps = static_cast<size_t>(tile_.grid.steps()) * tile_.grid.bands();
    thread_local ShareList list;
    list.start(2 * all_steps);
    BandWriter writer{side_, list};
    for (int band = 0; band < tile_.grid.bands(); ++band) {
        load_band(band);
        tile_.code_blocks(side_, band);
        encode_band(tile_, band, targets(), writer);
    }

    const std::span<const EdgePairs> shares = list.steps();
    // The wide stream's states are over 1% of a small tile. A mostly empty one has the time for the narrow stream.
    constexpr size_t small_tile = 4000;
    const bool is_small = frame_ == 0 || last_size_ < small_tile;
    const bool is_narrow = is_small && (tile_.effort == Effort::slow || shares.size() * 4 < all_steps);
    out.assign(1, static_cast<uint8_t>(is_narrow ? TileKind::narrow : TileKind::wide));
    ByteWriter(out).block(side_.finish());
    (is_narrow ? encode_narrow_rans : encode_wide_rans)(shares, out);
    last_size_ = out.size();
}

void TileEncoder::reset()
{
    tile_.reset();
    indices_.reset();
    if (fast_shares_)
        fast_shares_->reset();
    frame_ = 0;
}

} // namespace dm::proxydepth
