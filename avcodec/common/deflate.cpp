#include "avcodec/common/deflate.h"

#include <zlib.h>

namespace dm {
namespace {

constexpr int raw_window_bits = -15;
constexpr size_t max_deflate_ratio = 1032;

} // namespace

Bytes deflate_bytes(ByteSpan data)
{
    Bytes packed;
    ByteWriter(packed).varint(data.size());
    const size_t start = packed.size();
    packed.resize(start + compressBound(data.size()));

    z_stream stream{};
    if (deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, raw_window_bits, 8, Z_DEFAULT_STRATEGY) != Z_OK)
        throw std::bad_alloc();
    stream.next_in = data.data();
    stream.avail_in = static_cast<uInt>(data.size());
    stream.next_out = packed.data() + start;
    stream.avail_out = static_cast<uInt>(packed.size() - start);
    const int result = deflate(&stream, Z_FINISH);
    deflateEnd(&stream);
    if (result != Z_STREAM_END)
        fail_data("zlib could not pack ", data.size(), " bytes");
    packed.resize(start + stream.total_out);
    return packed;
}

Bytes inflate_bytes(ByteSpan packed, size_t max_size)
{
    ByteReader reader(packed, "deflated data");
    const uint64_t size = reader.varint();
    const ByteSpan input = reader.rest();
    if (size > max_size || size > input.size() * max_deflate_ratio)
        fail_data("deflated data of ", input.size(), " bytes claims to hold ", size, "; the limit here is ", max_size);

    Bytes data(size + 1);
    z_stream stream{};
    if (inflateInit2(&stream, raw_window_bits) != Z_OK)
        throw std::bad_alloc();
    stream.next_in = input.data();
    stream.avail_in = static_cast<uInt>(input.size());
    stream.next_out = data.data();
    stream.avail_out = static_cast<uInt>(data.size());
    const int result = inflate(&stream, Z_FINISH);
    inflateEnd(&stream);
    if (result != Z_STREAM_END || stream.total_out != size)
        fail_data("deflated data is damaged");
    data.pop_back();
    return data;
}

} // namespace dm
