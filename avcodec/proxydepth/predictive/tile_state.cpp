#include "avcodec/proxydepth/predictive/tile_state.h"

#include <utility>

namespace dm::proxydepth {

TileState::TileState(Size size, Effort tile_effort)
    : grid{size}, effort(tile_effort), blocks(grid.blocks()), block_memory({grid.blocks(), grid.bands()}),
      history(past_fields(effort), grid.steps(), grid.bands() + 1), // a band of zeros lies below the last
      record(now_fields(effort), grid.steps(), 1), record_is_clear(grid.blocks(), true)
{
    if (effort == Effort::slow)
        mixer.emplace();
    else if (effort == Effort::medium)
        counts.emplace();
}

void TileState::reset()
{
    static_cast<TileModels&>(*this) = {};
    for (int band = 0; band < grid.bands(); ++band)
        for (int block = 0; block < grid.blocks(); ++block)
            if (std::exchange(block_memory(block, band), {}).has_history)
                history.clear(band, block * block_steps, block_steps);
    if (mixer)
        mixer->reset();
    if (counts)
        counts->reset();
}

void TileState::start_bands()
{
    for (int block = 0; block < grid.blocks(); ++block)
        if (!std::exchange(record_is_clear[block], true))
            record.clear(0, block * block_steps, block_steps);
    recent_value.fill(static_cast<int16_t>(ValueTable::middle_index));
}

template <class Coder>
void TileState::code_blocks(Coder& coder, int band)
{
    for (int index = 0; index < grid.blocks(); ++index) {
        Block& block = blocks[index];
        BlockMemory& memory = block_memory(index, band);
        const BlockMode west = index > 0 ? blocks[index - 1].mode : BlockMode::empty;
        const BlockMode north =
            band > 0 ? block_memory(std::min(index + 2, grid.blocks() - 1), band - 1).mode : BlockMode::empty;
        const int around = static_cast<int>(west) + 3 * static_cast<int>(north) + 9 * static_cast<int>(memory.mode);
        if (coder.code(block.mode == BlockMode::empty, empty_odds[2 * around + memory.has_history]))
            block.mode = BlockMode::empty;
        else if (memory.has_history && coder.code(block.mode == BlockMode::repeat, repeat_odds[around]))
            block.mode = BlockMode::repeat;
        else
            block.mode = BlockMode::coded;

        if (block.mode == BlockMode::coded) {
            const int expected = memory.quantiser ? memory.quantiser : last_quantiser;
            const int context = (memory.quantiser != 0) + 2 * (expected == last_quantiser) + 4 * (expected == 1);
            if (coder.code(block.quantiser == expected, same_quantiser_odds[context])) {
                block.quantiser = expected;
            } else {
                const int64_t quantiser =
                    int64_t{last_quantiser} + coder.code_signed(block.quantiser - last_quantiser, quantiser_change);
                if (quantiser < 1 || quantiser > INT16_MAX)
                    fail_data("a block has the quantiser ", quantiser);
                block.quantiser = static_cast<int>(quantiser);
            }
            memory.quantiser = static_cast<uint16_t>(last_quantiser = block.quantiser);
        }
        memory.mode = block.mode;
        if (std::exchange(memory.has_history, block.mode != BlockMode::empty) && !memory.has_history)
            history.clear(band, index * block_steps, block_steps);
    }
}

template void TileState::code_blocks(RangeEncoder&, int);
template void TileState::code_blocks(RangeDecoder&, int);

template <class Coder>
void TileState::grow_table(Coder& coder, std::vector<uint16_t> added)
{
    const int old_first = table.first_index();
    if (!table.grow(coder, std::move(added), new_indices_))
        return;
    // The last entry is 0, for the index 0 and for any other outside the table.
    const auto outside = static_cast<uint16_t>(new_indices_.size());
    new_indices_.push_back(0);
    const uint16_t* const moved = new_indices_.data();
    for (int band = 0; band < grid.bands(); ++band)
        for (int block = 0; block < grid.blocks(); ++block)
            for (int step = 0; step < block_steps && block_memory(block, band).has_history; ++step) {
                int16_t* last = history.column(band, block * block_steps + step);
                std::array<uint16_t, band_rows> ranks;
                for (int row = 0; row < band_rows; ++row)
                    ranks[row] = std::min(static_cast<uint16_t>(last[row] - old_first), outside);
                for (int row = 0; row < band_rows; ++row)
                    last[row] = static_cast<int16_t>(moved[ranks[row]]);
            }
}

template void TileState::grow_table(RangeEncoder&, std::vector<uint16_t>);
template void TileState::grow_table(RangeDecoder&, std::vector<uint16_t>);

BlockIndices last_indices(const TileState& tile, int band, int block)
{
    BlockIndices indices{};
    for (int step = 0; step < block_steps && tile.block_memory(block, band).has_history; ++step) {
        const int16_t* last = tile.history.column(band, block * block_steps + step);
        std::copy_n(last, band_rows, indices[step].begin());
        if (tile.effort == Effort::fast)
            continue;
        const int16_t* info = last + static_cast<int>(Past::info) * column_height;
        Lanes flags;
        std::copy_n(info, band_rows, flags.begin());
#pragma GCC unroll 1
        for (int row = 0; row < band_rows; ++row)
            indices[step][row] = static_cast<int16_t>(indices[step][row] & -((flags[row] & info_valid) != 0));
    }
    return indices;
}

} // namespace dm::proxydepth
