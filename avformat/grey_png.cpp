#include "avformat/grey_png.h"

#include <cstdlib>
#include <libdeflate.h>
#include <memory>

namespace dm::capture {
namespace {

uint32_t big_endian_at(ByteSpan data, size_t at)
{
    return uint32_t{data[at]} << 24 | data[at + 1] << 16 | data[at + 2] << 8 | data[at + 3];
}

bool has_text_at(ByteSpan data, size_t at, std::string_view text)
{
    return std::memcmp(data.data() + at, text.data(), text.size()) == 0;
}

bool has_plain_header(ByteSpan file, Size size, int bit_depth)
{
    using namespace std::string_view_literals;
    return file.size() > 33 && has_text_at(file, 0, "\x89PNG\r\n\x1a\n\0\0\0\rIHDR"sv) &&
           big_endian_at(file, 16) == static_cast<uint32_t>(size.width) &&
           big_endian_at(file, 20) == static_cast<uint32_t>(size.height) && file[24] == bit_depth &&
           big_endian_at(file, 25) == 0;
}

int paeth(int left, int above, int corner)
{
    const int to_left = std::abs(above - corner);
    const int to_above = std::abs(left - corner);
    const int to_corner = std::abs(left + above - 2 * corner);
    const int other = to_above <= to_corner ? above : corner;
    return to_left <= std::min(to_above, to_corner) ? left : other;
}

template <int Step, class Predictor>
void add_prediction(const uint8_t* residues, const uint8_t* above, uint8_t* row, int count, Predictor predict)
{
    std::array<int, Step> left{};
    std::array<int, Step> corner{};
    for (int x = 0; x < count; x += Step)
        for (int byte = 0; byte < Step; ++byte) {
            const int up = above[x + byte];
            left[byte] = (residues[x + byte] + predict(left[byte], up, corner[byte])) & 255;
            corner[byte] = up;
            row[x + byte] = static_cast<uint8_t>(left[byte]);
        }
}

template <int Step>
bool unfilter(const uint8_t* filtered, PlaneView<uint8_t> rows)
{
    const Bytes zeros(rows.width());
    for (int y = 0; y < rows.height(); ++y, filtered += rows.width() + 1) {
        const auto add = [&](auto predict) {
            add_prediction<Step>(filtered + 1, y ? rows.row(y - 1) : zeros.data(), rows.row(y), rows.width(), predict);
        };
        switch (filtered[0]) {
        case 0:
            std::copy_n(filtered + 1, rows.width(), rows.row(y));
            break;
        case 1:
            add([](int left, int, int) { return left; });
            break;
        case 2:
            add([](int, int above, int) { return above; });
            break;
        case 3:
            add([](int left, int above, int) { return (left + above) >> 1; });
            break;
        case 4:
            add([](int left, int above, int corner) { return paeth(left, above, corner); });
            break;
        default:
            return false;
        }
    }
    return true;
}

} // namespace

bool decode_grey_png(ByteSpan file, const Frame& frame, const Rect& rect)
{
    const std::string_view format = frame.format().name;
    if ((format != "gray" && format != "gray16be") || !has_plain_header(file, rect.size(), frame.format().bit_depth))
        return false;
    // Kept from image to image, to save their page faults.
    thread_local Bytes packed;
    thread_local Bytes filtered;
    packed.clear();
    for (ByteSpan rest = file.subspan(33); rest.size() >= 12 && big_endian_at(rest, 0) <= rest.size() - 12;) {
        const ByteSpan body = rest.subspan(8, big_endian_at(rest, 0));
        if (has_text_at(rest, 4, "IDAT"))
            packed.insert(packed.end(), body.begin(), body.end());
        rest = rest.subspan(body.size() + 12);
    }

    const int step = frame.format().bytes_per_pixel[0];
    const PlaneView<uint8_t> rows =
        frame.plane<uint8_t>().crop({rect.x * step, rect.y, rect.width * step, rect.height});
    filtered.resize(static_cast<size_t>(rows.width() + 1) * rows.height());
    const std::unique_ptr<libdeflate_decompressor, void (*)(libdeflate_decompressor*)> inflater(
        libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
    if (!inflater || libdeflate_zlib_decompress(inflater.get(), packed.data(), packed.size(), filtered.data(),
                                                filtered.size(), nullptr) != LIBDEFLATE_SUCCESS)
        return false;
    return step == 1 ? unfilter<1>(filtered.data(), rows) : unfilter<2>(filtered.data(), rows);
}

} // namespace dm::capture
