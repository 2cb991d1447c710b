#include "avcodec/spiht4d/block_header.h"

#include "avcodec/common/chunk.h"
#include "avcodec/spiht4d/tree.h"
#include "model/limits.h"
#include "model/rig.h"

namespace dm::spiht4d {
namespace {

enum HeaderFlag { flag_cdf97 = 1, flag_contexts = 2, flag_joins_views = 4, flag_masks = 8, flag_skips_unused = 16 };

constexpr int full_range = 2; // AVCOL_RANGE_JPEG
constexpr int weight_bias = 64;

CodedView read_view(ByteReader& reader, Size frame, int view_count)
{
    CodedView view;
    view.rig_index = reader.ranged(0, view_count - 1, "a view's number");
    view.rect.x = reader.ranged(0, frame.width - 1, "a view's x");
    view.rect.y = reader.ranged(0, frame.height - 1, "a view's y");
    view.rect.width = reader.ranged(1, frame.width - view.rect.x, "a view's width");
    view.rect.height = reader.ranged(1, frame.height - view.rect.y, "a view's height");
    return view;
}

TreeShape read_trees(ByteReader& reader)
{
    return {reader.ranged(1, max_levels, "the count of levels"), reader.ranged(1, max_strips, "the count of strips")};
}

std::vector<int> read_weights(ByteReader& reader, size_t count)
{
    std::vector<int> weights;
    for (const uint8_t byte : reader.bytes(count))
        weights.push_back(byte - weight_bias);
    return weights;
}

void write_weights(ByteWriter& writer, std::span<const int> weights)
{
    for (const int weight : weights)
        writer.u8(weight + weight_bias);
}

} // namespace

BlockHeader BlockHeader::parse(ByteSpan data)
{
    ByteReader reader(data, "the block header");
    check_format_version(reader.varint(), format_version);
    BlockHeader header;
    header.number = reader.fixed<uint16_t>();
    header.frame_size.width = reader.ranged(1, max_frame_side, "the width");
    header.frame_size.height = reader.ranged(1, max_frame_side, "the height");
    header.format_index = reader.ranged(0, pixel_formats.size() - 1, "the pixel format");
    header.color_range = reader.ranged(0, full_range, "the colour range");
    header.color_space = reader.ranged(0, 17, "the colour space");
    const int view_count = reader.ranged(1, max_views, "the count of views");
    header.instants = reader.ranged(1, max_slices / view_count, "the count of instants");
    Rig places{header.frame_size, DM_CONTENT_COLOR, {}, {}};
    for (int view = 0; view < view_count; ++view) {
        header.views.push_back(read_view(reader, header.frame_size, view_count));
        places.views.push_back({concat(view), header.views.back().rect, {}});
    }
    places.validate();

    const int flags = reader.ranged(0, 2 * flag_skips_unused - 1, "the flags");
    header.wavelet = flags & flag_cdf97 ? Wavelet::cdf97 : Wavelet::haar;
    header.uses_contexts = flags & flag_contexts;
    header.joins_views = flags & flag_joins_views;
    header.has_masks = flags & flag_masks;
    header.skips_unused = flags & flag_skips_unused;
    header.luma_trees = read_trees(reader);
    header.subsampled_trees = read_trees(reader);
    header.first_plane = reader.ranged(last_plane, max_plane, "the first bit plane");
    header.chroma_weight = read_weights(reader, 1)[0];
    header.band_weights = read_weights(
        reader, 3 * static_cast<size_t>(std::max(header.luma_trees.levels, header.subsampled_trees.levels)));
    header.slice_weights = read_weights(reader, static_cast<size_t>(view_count) * header.instants);

    for (int component = 0; component < header.format().components; ++component) {
        const Layout layout = header.layout(component);
        if (static_cast<int64_t>(layout.slice_size()) * layout.slices() > max_block_samples)
            fail_data("a block of ", view_count, "x", header.instants, "x", layout.width, "x", layout.height(),
                      " samples is over the limit of ", max_block_samples);
    }
    return header;
}

Bytes BlockHeader::serialise() const
{
    Bytes data;
    ByteWriter writer(data);
    const auto write_all = [&](std::initializer_list<int> numbers) {
        for (const int value : numbers)
            writer.varint(value);
    };
    writer.varint(format_version);
    writer.fixed(number);
    write_all({frame_size.width, frame_size.height, format_index, color_range, color_space,
               static_cast<int>(views.size()), instants});
    for (const auto& [rig_index, place] : views)
        write_all({rig_index, place.x, place.y, place.width, place.height});
    write_all({(wavelet == Wavelet::cdf97) * flag_cdf97 | uses_contexts * flag_contexts |
                   joins_views * flag_joins_views | has_masks * flag_masks | skips_unused * flag_skips_unused,
               luma_trees.levels, luma_trees.strips, subsampled_trees.levels, subsampled_trees.strips, first_plane});
    write_weights(writer, std::array{chroma_weight});
    write_weights(writer, band_weights);
    write_weights(writer, slice_weights);
    return data;
}

Rect BlockHeader::rect(int view, int component) const
{
    const Rect& luma = views[view].rect;
    if (!is_subsampled(component))
        return luma;
    const int x = luma.x >> format().shift_x;
    const int y = luma.y >> format().shift_y;
    return {x, y, ((luma.x + luma.width - 1) >> format().shift_x) + 1 - x,
            ((luma.y + luma.height - 1) >> format().shift_y) + 1 - y};
}

Layout BlockHeader::layout(int component) const
{
    const int view_count = static_cast<int>(views.size());
    Size cell;
    for (int view = 0; view < view_count; ++view) {
        const Rect place = rect(view, component);
        cell = {std::max(cell.width, place.width), std::max(cell.height, place.height)};
    }
    const TreeShape& trees = is_subsampled(component) ? subsampled_trees : luma_trees;
    return {view_count, instants, cell, trees.levels, trees.strips};
}

Weights BlockHeader::weights(int component) const
{
    const int levels = layout(component).levels;
    // The low band is as much above its level's first band as that is above the level's last.
    Weights result{{2 * band_weights[3 * levels - 3] - band_weights[3 * levels - 1]}, slice_weights};
    result.of_band.insert(result.of_band.end(), band_weights.begin(), band_weights.begin() + 3 * levels);
    for (int& weight : result.of_band)
        weight += component > 0 ? chroma_weight : 0;
    return result;
}

int64_t BlockHeader::texels() const
{
    int64_t count = 0;
    for (const CodedView& view : views)
        count += static_cast<int64_t>(view.rect.width) * view.rect.height;
    return count * instants;
}

int64_t BlockHeader::declared_pixels() const
{
    int64_t most = frame_size.area();
    for (int component = 0; component < format().components; ++component) {
        const Layout samples = layout(component);
        most = std::max(most, static_cast<int64_t>(samples.slice_size()) * samples.slices());
    }
    return most;
}

uint8_t BlockHeader::black() const
{
    return format_index == rgb_format || format().components == 1 || color_range == full_range ? 0 : 16;
}

} // namespace dm::spiht4d
