#include "avcodec/proxydepth/predictive/tile_encoder.h"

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

} // namespace

TileEncoder::TileEncoder(Size size, Effort effort, int key_interval)
    : tile_(size, effort), key_interval_(key_interval), low_(tile_.grid.steps()), high_(tile_.grid.steps())
{
}

BandTargets TileEncoder::targets() const
{
    return {low_.data(), is_lossless_ ? low_.data() : high_.data()};
}

void TileEncoder::load_band(PlaneView<const uint16_t> source, const Tolerance& tolerance, int band)
{
    tile_.find_blocks(band);
    const int top = band * band_rows;
    const IndexRange* const ranges = indices_.ranges(0);
    for (int index = 0; index < tile_.grid.blocks(); ++index) {
        if (tile_.blocks[index].mode == BlockMode::empty)
            continue;
        Lanes* const low = &low_[index * block_steps];
        Lanes* const high = &high_[index * block_steps];
        for (int row = 0; row < tile_.grid.rows(band); ++row) {
            const int x = index * block_steps - band_skew * row;
            const uint16_t* pixels = source.row(top + row);
            const auto load = [&](int step, const IndexRange* table) {
                low[step][row] = static_cast<int16_t>(table[pixels[x + step]].low);
                high[step][row] = static_cast<int16_t>(table[pixels[x + step]].high);
            };
            if (x < 0 || x + block_steps > source.width() || !tolerance.level_map.empty()) {
                for (int step = std::max(-x, 0); step < std::min(block_steps, source.width() - x); ++step)
                    load(step, tolerance.level_map.empty() ? ranges
                                                           : indices_.ranges(tolerance.level_map(x + step, top + row)));
            } else if (is_lossless_) {
                for (int step = 0; step < block_steps; ++step)
                    low[step][row] = static_cast<int16_t>(ranges[pixels[x + step]].low);
            } else {
                for (int step = 0; step < block_steps; ++step)
                    load(step, ranges);
            }
        }
        plan_block(band, index);
    }
}

void TileEncoder::plan_block(int band, int index)
{
    Block& block = tile_.blocks[index];
    const BandTargets wanted = targets();
    bool repeats = tile_.block_memory(index, band).was_ever_valid;
    std::array<uint16_t, band_rows> narrowest{};
    narrowest.fill(UINT16_MAX);
    for (int offset = 0; offset < block_steps && (repeats || !is_lossless_); ++offset) {
        const int step = index * block_steps + offset;
        const int16_t* last = tile_.history.column(band, step);
        const auto bit = static_cast<int16_t>(1 << offset);
        uint16_t changed = 0;
        for (int row = 0; row < band_rows; ++row) {
            const uint16_t hole = (block.valid[row] & bit) ? 0 : UINT16_MAX;
            const auto width = static_cast<uint16_t>((wanted.high[step][row] - wanted.low[step][row]) | hole);
            changed |= static_cast<uint16_t>(last[row] - wanted.low[step][row]) > width;
            narrowest[row] = std::min(narrowest[row], width);
        }
        repeats &= changed == 0;
    }
    block.mode = repeats ? BlockMode::repeat : BlockMode::coded;
    block.quantiser = is_lossless_ ? 1 : std::min((std::ranges::min(narrowest) * 100 + 50) / 100 + 1, INT16_MAX);
}

Predictors TileEncoder::train(PlaneView<const uint16_t> source, const Tolerance& tolerance)
{
    const Predictors sent = tile_.weights.predictors();
    const bool is_slow = tile_.effort == Effort::slow;
    const int period = is_slow ? 4 : 16;
    if (frame_ % period != 0 && !std::has_single_bit(static_cast<unsigned>(frame_)))
        return sent;
    const int frames_served =
        std::clamp(std::min(frame_, period), 1, std::max(key_interval_ - frame_, 1)) + (frame_ == 0);
    const int band_stride = std::min(is_slow ? 1 : 3, (tile_.grid.bands() + 2) / 3);
    const int step_stride = is_slow ? 3 : 3;

    Predictors fitted = sent;
    thread_local std::vector<TrainingStep> steps;
    for (int round = 0; round < (frame_ < 2 && is_slow ? 2 : 1); ++round) {
        WeightFit fit(tap_count(tile_.effort));
        tile_.weights.set(fitted);
        tile_.start_bands();
        for (int band = (frame_ + band_stride / 2) % band_stride; band < tile_.grid.bands(); band += band_stride) {
            load_band(source, tolerance, band);
            steps.clear();
            rehearse_band(tile_, band, targets(), step_stride, steps);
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

void TileEncoder::encode(PlaneView<const uint16_t> source, const Tolerance& tolerance, Bytes& out)
{
    RangeEncoder side;
    is_lossless_ = tolerance.levels.empty();
    tile_.start_frame();
    std::vector<uint16_t> added = indices_.survey(source, tolerance, tile_.table, tile_.mask);
    tile_.mask_coder.encode(side, tile_.mask, {tile_.previous_mask, tile_.older_mask});
    tile_.grow_table(side, std::move(added));
    indices_.update(tolerance, tile_.table);
    tile_.weights.update(side, train(source, tolerance), tap_count(tile_.effort));

    // Per thread, not per tile: it is large, and is needed only during this call.
    thread_local ShareList shares;
    shares.clear();
    shares.reserve(size_t{2} * tile_.grid.steps() * tile_.grid.bands());
    BandWriter writer{side, shares};
    tile_.start_bands();
    for (int band = 0; band < tile_.grid.bands(); ++band) {
        load_band(source, tolerance, band);
        tile_.code_blocks(side, band);
        encode_band(tile_, band, targets(), writer);
    }

    write_streams(side.finish(), shares, out);
    ++frame_;

    const size_t sample_bytes = tolerance.max_code > UINT8_MAX ? 2 : 1;
    if (out.size() > sample_bytes * source.width() * source.height()) {
        store_plainly(source, sample_bytes, out);
        reset();
    }
}

void TileEncoder::write_streams(ByteSpan side, const ShareList& shares, Bytes& out) const
{
    out.clear();
    ByteWriter writer(out);
    writer.u8(static_cast<unsigned>(TileKind::wide));
    writer.block(side);
    const size_t start = out.size();
    encode_wide_rans(shares, out);

    // The wide stream's states are over 1% of a small tile. A mostly empty one has the time for the narrow stream.
    constexpr size_t small_stream = 4000;
    const size_t all_steps = static_cast<size_t>(tile_.grid.steps()) * tile_.grid.bands();
    const bool has_time =
        tile_.effort == Effort::slow || (tile_.effort == Effort::medium && shares.size() * 4 < all_steps);
    if (has_time && out.size() - start < small_stream) {
        out.resize(start);
        out[0] = static_cast<uint8_t>(TileKind::narrow);
        encode_narrow_rans(shares, out);
    }
}

void TileEncoder::reset()
{
    tile_.reset();
    indices_.reset();
    frame_ = 0;
}

} // namespace dm::proxydepth
