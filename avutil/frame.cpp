#include "avutil/frame.h"

#include "avutil/host.h"

namespace dm {
namespace {

uint16_t swap_bytes(uint16_t value)
{
    return static_cast<uint16_t>(value << 8 | value >> 8);
}

void copy_samples(const uint16_t* from, uint16_t* to, int count, bool swap)
{
    if (swap)
        std::transform(from, from + count, to, swap_bytes);
    else
        std::copy_n(from, count, to);
}

} // namespace

void require_depth_format(const DMPixelFormat& format)
{
    if (format.family == DM_PIXELS_GRAY)
        return;
    if (format.family == DM_PIXELS_GRAY_FLOAT)
        fail_usage("pixel format ", format.name, " is float: turn it into 16-bit depth with the depthconvert filter");
    fail_usage("pixel format ", format.name,
               " is not depth: expected gray, gray9, gray10, gray12, gray14 or gray16. Pick the depth stream with "
               "-map, or, if one channel really holds depth, take it out with -vf extractplanes=",
               format.family == DM_PIXELS_YUV ? "y" : "r");
}

std::string depth_format_name(int bit_depth, bool big_endian)
{
    return bit_depth == 8 ? "gray" : concat("gray", bit_depth, big_endian ? "be" : "le");
}

void load_depth(PlaneView<const uint8_t> stored, const DMPixelFormat& format, PlaneView<uint16_t> codes)
{
    for (int y = 0; y < codes.height(); ++y) {
        if (format.bit_depth == 8)
            std::copy_n(stored.row(y), codes.width(), codes.row(y));
        else
            copy_samples(reinterpret_cast<const uint16_t*>(stored.row(y)), codes.row(y), codes.width(),
                         format.big_endian);
    }
}

void store_depth(PlaneView<const uint16_t> codes, const DMPixelFormat& format, PlaneView<uint8_t> stored)
{
    for (int y = 0; y < codes.height(); ++y) {
        if (format.bit_depth == 8)
            std::copy_n(codes.row(y), codes.width(), stored.row(y));
        else
            copy_samples(codes.row(y), reinterpret_cast<uint16_t*>(stored.row(y)), codes.width(), format.big_endian);
    }
}

PlaneView<const uint16_t> Frame::depth(Plane<uint16_t>& scratch) const
{
    require_depth_format(format());
    if (format().bit_depth > 8 && !format().big_endian)
        return plane<const uint16_t>();
    scratch.resize(size());
    load_depth(plane<const uint8_t>(), format(), scratch);
    return scratch.view();
}

void Frame::set_depth(PlaneView<const uint16_t> codes, int x, int y) const
{
    store_depth(codes, format(),
                plane<uint8_t>().crop({x * format().bytes_per_pixel[0], y, codes.width(), codes.height()}));
}

void Frame::copy_from(const Frame& source, const Rect& rect, int x, int y) const
{
    for (int index = 0; index < format().plane_count; ++index) {
        const int shift_x = format().shift_x[index];
        const int shift_y = format().shift_y[index];
        const int step = format().bytes_per_pixel[index];
        const int width = -(-rect.width >> shift_x) * step;
        const int height = -(-rect.height >> shift_y);
        plane<uint8_t>(index)
            .crop({(x >> shift_x) * step, y >> shift_y, width, height})
            .copy_from(source.plane<const uint8_t>(index).crop(
                {(rect.x >> shift_x) * step, rect.y >> shift_y, width, height}));
    }
}

ByteSpan Frame::side_data(DMSideData kind) const
{
    const DMBytes bytes = frame_.methods->side_data(frame_.owner, kind);
    return {bytes.data, bytes.size};
}

void Frame::set_side_data(DMSideData kind, ByteSpan data) const
{
    check_status(frame_.methods->set_side_data(frame_.owner, kind, {data.data(), data.size()}), "attach side data");
}

Rig Frame::rig() const
{
    const ByteSpan data = side_data(DM_SIDE_RIG);
    if (data.empty())
        return Rig::single_view(size());
    Rig rig = Rig::from_side_data(data);
    if (rig.frame_size != size())
        fail_usage("the camera rig describes a frame of ", rig.frame_size.width, "x", rig.frame_size.height,
                   ", but this one is ", frame_.width, "x", frame_.height,
                   ": a filter such as scale or crop changed it. Remove that filter, attach a new rig with setrig, "
                   "or drop the rig with sidedata=delete");
    return rig;
}

const char* Frame::metadata(const std::string& key) const
{
    return frame_.methods->metadata(frame_.owner, key.c_str());
}

void Frame::set_metadata(const std::string& key, const std::string& value) const
{
    check_status(frame_.methods->set_metadata(frame_.owner, key.c_str(), value.c_str()), "attach metadata");
}

} // namespace dm
