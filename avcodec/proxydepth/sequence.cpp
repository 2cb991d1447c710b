#include "avcodec/proxydepth/sequence.h"

#include "avcodec/common/chunk.h"
#include "model/limits.h"

namespace dm::proxydepth {
namespace {

constexpr int max_tiles = 1024;

} // namespace

Sequence Sequence::read(ByteSpan payload)
{
    ByteReader reader(payload, "the sequence header");
    check_format_version(reader.varint(), format_version);
    Sequence sequence;
    sequence.size.width = reader.ranged(1, max_frame_side, "the width");
    sequence.size.height = reader.ranged(1, max_frame_side, "the height");
    sequence.bit_depth = reader.ranged(8, 16, "the bit depth");
    sequence.big_endian = reader.ranged(0, 1, "the byte order") != 0;
    sequence.hole = static_cast<uint16_t>(reader.ranged(0, UINT16_MAX, "the hole value"));
    sequence.method = static_cast<Method>(reader.ranged(0, static_cast<int>(Method::proxy_only), "the method"));
    sequence.tiles.resize(reader.ranged(1, max_tiles, "the tile count"));
    for (Rect& tile : sequence.tiles)
        for (int* number : {&tile.x, &tile.y, &tile.width, &tile.height})
            *number = reader.ranged(0, max_frame_side, "a tile's place or size");
    sequence.validate();
    return sequence;
}

Bytes Sequence::write() const
{
    Bytes payload;
    ByteWriter writer(payload);
    for (const int number : {format_version, size.width, size.height, bit_depth, static_cast<int>(big_endian),
                             static_cast<int>(hole), static_cast<int>(method), static_cast<int>(tiles.size())})
        writer.varint(number);
    for (const Rect& tile : tiles)
        for (const int number : {tile.x, tile.y, tile.width, tile.height})
            writer.varint(number);
    return payload;
}

void Sequence::validate() const
{
    check_frame_size(size.width, size.height);
    if (bit_depth == 11 || bit_depth == 13 || bit_depth == 15)
        fail_data("there is no pixel format of ", bit_depth, " bits");
    // Each tile has a border and models of its own, so thin or many tiles would take memory out of all proportion.
    const int64_t pixels = int64_t{size.width} * size.height;
    int64_t padded_pixels = 0;
    for (size_t index = 0; index < tiles.size(); ++index) {
        const Rect& tile = tiles[index];
        if (tile.empty() || tile.intersection({0, 0, size.width, size.height}) != tile)
            fail_data("tile ", index, " is empty or outside the frame");
        for (size_t other = 0; other < index; ++other)
            if (!tile.intersection(tiles[other]).empty())
                fail_data("tiles ", other, " and ", index, " overlap");
        padded_pixels += int64_t{tile.width + 96} * (tile.height + 32) + 65536;
    }
    if (tiles.size() > max_tiles || padded_pixels > 2 * pixels + (int64_t{1} << 25))
        fail_data(tiles.size(), " tiles are too many or too thin for a frame of ", size.width, "x", size.height);
}

} // namespace dm::proxydepth
