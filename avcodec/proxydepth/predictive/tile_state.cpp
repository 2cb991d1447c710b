#include "avcodec/proxydepth/predictive/tile_state.h"

#include <utility>

namespace dm::proxydepth {

TileState::TileState(Size size, Effort tile_effort)
    : grid{size}, effort(tile_effort), mask(size), previous_mask(size), older_mask(size), blocks(grid.blocks()),
      block_memory({grid.blocks(), grid.bands()}),
      history(past_fields(effort), grid.steps(), grid.bands() + 1), // a band of zeros lies below the last
      record(now_fields(effort), grid.steps(), 1), record_is_clear(grid.blocks(), true)
{
    if (effort == Effort::slow)
        mixer.emplace();
    else
        counts.emplace(effort == Effort::fast ? CountModel::fast_contexts : CountModel::medium_contexts);
}

void TileState::reset()
{
    static_cast<TileModels&>(*this) = {};
    for (BitMask* each : {&mask, &previous_mask, &older_mask})
        each->clear();
    mask_coder.reset();
    for (int band = 0; band < grid.bands(); ++band)
        for (int block = 0; block < grid.blocks(); ++block)
            if (std::exchange(block_memory(block, band), {}).was_ever_valid)
                history.clear(band, block * block_steps, block_steps);
    if (mixer)
        mixer->reset();
    else
        counts->reset();
}

void TileState::start_frame()
{
    std::swap(older_mask, previous_mask);
    std::swap(previous_mask, mask);
}

void TileState::start_bands()
{
    for (int block = 0; block < grid.blocks(); ++block)
        if (!std::exchange(record_is_clear[block], true))
            record.clear(0, block * block_steps, block_steps);
    recent_value.fill(static_cast<int16_t>(ValueTable::middle_index));
}

void TileState::find_blocks(int band)
{
    const int top = band * band_rows;
    const int count = grid.blocks();
    for (int row = 0; row < band_rows; ++row) {
        // Rows past the tile's end read the zeros below it.
        const uint8_t* bits = mask.row(std::min(top + row, grid.size.height));
        for (int index = 0; index < count; ++index)
            blocks[index].valid[row] =
                static_cast<int16_t>(BitMask::window(bits, index * block_steps - band_skew * row));
    }
    for (int index = 0; index < count; ++index) {
        Block& block = blocks[index];
        block.mode = block.valid == Lanes{} ? BlockMode::empty : BlockMode::coded;
        for (int row = 0; effort == Effort::slow && row < grid.rows(band); ++row) {
            const int x = index * block_steps - band_skew * row;
            block.valid_east[row] = static_cast<int16_t>(BitMask::window(mask.row(top + row), x + 1));
            block.valid_south[row] = static_cast<int16_t>(BitMask::window(mask.row(top + row + 1), x));
        }
    }
}

template <class Coder>
void TileState::code_blocks(Coder& coder, int band)
{
    for (int index = 0; index < grid.blocks(); ++index) {
        Block& block = blocks[index];
        BlockMemory& memory = block_memory(index, band);
        if (block.mode != BlockMode::empty && memory.was_ever_valid) {
            const BlockMode west = index > 0 ? blocks[index - 1].mode : BlockMode::empty;
            const BlockMode north =
                band > 0 ? block_memory(std::min(index + 1, grid.blocks() - 1), band - 1).mode : BlockMode::empty;
            const int context =
                static_cast<int>(west) + 3 * static_cast<int>(north) + 9 * static_cast<int>(memory.mode);
            block.mode = coder.code(block.mode == BlockMode::repeat, repeat_odds[context]) ? BlockMode::repeat
                                                                                           : BlockMode::coded;
        }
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
        memory.was_ever_valid |= block.mode != BlockMode::empty;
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
    // The last entry is 0, for the index 0 and for any index that a damaged stream put outside the table.
    const auto outside = static_cast<uint16_t>(new_indices_.size());
    new_indices_.push_back(0);
    const uint16_t* const moved = new_indices_.data();
    for (int band = 0; band < grid.bands(); ++band)
        for (int block = 0; block < grid.blocks(); ++block)
            for (int step = 0; step < block_steps && block_memory(block, band).was_ever_valid; ++step) {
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

} // namespace dm::proxydepth
