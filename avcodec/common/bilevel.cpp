#include "avcodec/common/bilevel.h"

#include <array>
#include <memory>

extern "C" {
#include <jbig.h>
}

namespace dm {
namespace {

constexpr size_t jbig_header_size = 20;

Bytes jbig_header(Size size)
{
    Bytes header{0, 0, 1, 0};
    for (const int value : {size.width, size.height, size.height})
        ByteWriter(header).fixed(__builtin_bswap32(value));
    header.insert(header.end(), {0, 0, 0, JBG_TPBON});
    return header;
}

} // namespace

Bytes encode_jbig(PlaneView<const uint8_t> mask)
{
    Plane<uint8_t> packed({(mask.width() + 7) / 8, mask.height()});
    for (int y = 0; y < mask.height(); ++y)
        for (int x = 0; x < mask.width(); ++x)
            packed(x / 8, y) |= (mask(x, y) != 0) << (7 - x % 8);

    Bytes coded;
    std::array<uint8_t*, 1> planes{packed.row(0)};
    jbg_enc_state state{};
    jbg_enc_init(
        &state, mask.width(), mask.height(), 1, planes.data(),
        [](uint8_t* data, size_t size, void* out) {
            ByteWriter(*static_cast<Bytes*>(out)).bytes({data, size});
        },
        &coded);
    jbg_enc_layers(&state, 0);
    jbg_enc_options(&state, 0, JBG_TPBON, mask.height(), 0, 0);
    jbg_enc_out(&state);
    jbg_enc_free(&state);
    coded.erase(coded.begin(), coded.begin() + jbig_header_size);
    return coded;
}

void decode_jbig(ByteSpan data, PlaneView<uint8_t> mask)
{
    Bytes stream = jbig_header(mask.size());
    ByteWriter(stream).bytes(data);
    jbg_dec_state state{};
    jbg_dec_init(&state);
    const std::unique_ptr<jbg_dec_state, decltype(&jbg_dec_free)> owner(&state, jbg_dec_free);
    const int result = jbg_dec_in(&state, stream.data(), stream.size(), nullptr);
    if (result != JBG_EOK || jbg_dec_getheight(&state) != static_cast<unsigned>(mask.height()))
        fail_data("a JBIG mask is damaged: ", result == JBG_EOK ? "its height changes" : jbg_strerror(result));

    const int row_bytes = (mask.width() + 7) / 8;
    const PlaneView<const uint8_t> packed(jbg_dec_getimage(&state, 0), row_bytes, mask.height(), row_bytes);
    for (int y = 0; y < mask.height(); ++y)
        for (int x = 0; x < mask.width(); ++x)
            mask(x, y) = packed(x / 8, y) >> (7 - x % 8) & 1;
}

} // namespace dm
