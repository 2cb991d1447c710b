#include "avcodec/proxydepth/predictive/tile_decoder.h"

#include "avcodec/proxydepth/predictive/fast/band_coder.h"

namespace dm::proxydepth {
namespace {

/// Room for the skew on both sides of the decoded rows.
constexpr int row_margin = band_lag;

} // namespace

TileDecoder::TileDecoder(Size size, Effort effort, uint16_t hole, int bit_depth)
    : tile_(size, effort), sample_bytes_(bit_depth > 8 ? 2 : 1), rows_({row_margin + tile_.grid.steps(), band_rows})
{
    values_[0] = hole;
    if (effort == Effort::fast)
        fast_shares_.emplace();
}

void TileDecoder::copy_stored(ByteReader& samples, const RowSink& sink)
{
    const auto [width, height] = tile_.grid.size;
    for (int y = 0; y < height; ++y) {
        const ByteSpan row = samples.bytes(sample_bytes_ * width);
        if (sample_bytes_ == 1)
            std::ranges::copy(row, rows_.row(0));
        else
            std::memcpy(rows_.row(0), row.data(), row.size());
        sink(rows_.view().crop({0, 0, width, 1}), y);
    }
}

void TileDecoder::read_table(RangeDecoder& side)
{
    const size_t old_size = tile_.table.values().size();
    tile_.grow_table(side, {});
    if (tile_.table.values().size() != old_size)
        std::ranges::copy(tile_.table.values(), &values_[tile_.table.first_index()]);
}

template <int fields>
void TileDecoder::unpack_band(const int16_t* indices, int band)
{
    constexpr ptrdiff_t stride = fields * column_height;
    const uint16_t* const values = values_.data();
    for (int block = 0; block < tile_.grid.blocks(); ++block, indices += block_steps * stride)
        for (ptrdiff_t row = 0; row < tile_.grid.rows(band); ++row) {
            uint16_t* pixels = rows_.row(row) + row_margin + block * block_steps - band_skew * row;
            if (tile_.blocks[block].mode == BlockMode::empty)
                std::fill_n(pixels, block_steps, values[0]);
            else
                for (ptrdiff_t step = 0; step < block_steps; ++step)
                    pixels[step] = values[static_cast<uint16_t>(indices[step * stride + row])];
        }
}

void TileDecoder::decode_band_to_rows(int band, BandReader& reader)
{
    if (fast_shares_)
        fast::decode_band(tile_, band, fast_shares_->entries(), tokens_);
    else
        decode_band(tile_, band, reader);
    tokens_.check_not_overrun();
    if (tile_.effort == Effort::fast)
        unpack_band<past_fields(Effort::fast)>(tile_.history.column(band, 0), band);
    else if (tile_.effort == Effort::medium)
        unpack_band<now_fields(Effort::medium)>(tile_.record.column(0, 0), band);
    else
        unpack_band<now_fields(Effort::slow)>(tile_.record.column(0, 0), band);
}

void TileDecoder::decode(ByteSpan streams, const GuideSources* sources, const RowSink& sink)
{
    ByteReader parts(streams, "a tile");
    const uint8_t first_byte = parts.u8();
    const bool is_guided = (first_byte & guided_tile) != 0;
    const auto kind = static_cast<TileKind>(first_byte & ~guided_tile);
    if (kind > TileKind::stored || (is_guided && !sources) || (kind == TileKind::narrow && fast_shares_))
        fail_data("a tile is of the kind ", first_byte,
                  ", which is unknown or needs a proxy or a view that is not there");
    if (kind == TileKind::stored) {
        copy_stored(parts, sink);
        reset();
        return;
    }
    RangeDecoder side(parts.block());
    if (fast_shares_) {
        RangeDecoder shares(parts.block());
        fast_shares_->update(shares);
    }
    tokens_.open(parts.rest(), kind == TileKind::wide, size_t{2} * band_rows * tile_.grid.steps());
    BandReader reader{side, tokens_};

    read_table(side);
    if (is_guided && sources) {
        GuideSources sent = *sources;
        sent.body_depth = static_cast<int>(side.code_bits(0, 16));
        guide_.start(tile_, sent);
        guide_.apply(side, tile_, {});
    }
    tile_.weights.update(side, {}, tap_count(tile_.effort));
    tile_.start_bands();
    for (int band = 0; band < tile_.grid.bands(); ++band) {
        tile_.code_blocks(side, band);
        decode_band_to_rows(band, reader);
        sink(rows_.view().crop({row_margin, 0, tile_.grid.size.width, tile_.grid.rows(band)}), band * band_rows);
    }
    tokens_.check_finished();
}

void TileDecoder::reset()
{
    std::fill_n(&values_[tile_.table.first_index()], tile_.table.values().size(), 0);
    tile_.reset();
    if (fast_shares_)
        fast_shares_->reset();
}

} // namespace dm::proxydepth
