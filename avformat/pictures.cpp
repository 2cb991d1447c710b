#include "avformat/pictures.h"

#include "avformat/files.h"
#include "avutil/host.h"
#include "model/limits.h"

namespace dm::capture {

DMPictureType picture_type(const std::string& format)
{
    return {0, 0, dm_named_pixel_format(format.c_str()), dm_named_color_range("unknown"),
            dm_named_color_space("unknown")};
}

std::string layout_name(const DMPixelFormat& format)
{
    std::string name = format.name;
    return name.starts_with("yuvj") ? name.erase(3, 1) : name;
}

Picture PicturePool::create(const DMPictureType& type)
{
    DMPicturePool* pool = pool_.release();
    DMFrame frame{};
    const int status = dm_picture_create(&pool, &type, &frame);
    pool_.reset(pool);
    check_status(status, "allocate a frame");
    return Picture(frame);
}

ImageCoder::ImageCoder(void* format) : coder_(dm_image_coder_create(format, max_frame_pixels), dm_image_coder_free)
{
    if (!coder_)
        throw std::bad_alloc();
}

DMPictureType ImageCoder::describe(const std::string& name, ByteSpan data)
{
    DMPictureType type{};
    check_io(dm_image_describe(coder_.get(), name.c_str(), {data.data(), data.size()}, &type), name,
             "read it as an image within the size limits");
    return type;
}

Picture ImageCoder::decode(const std::string& name, ByteSpan data)
{
    DMFrame frame{};
    check_io(dm_image_decode(coder_.get(), name.c_str(), {data.data(), data.size()}, &frame), name, "decode it");
    return Picture(frame);
}

Bytes ImageCoder::encode(const std::string& name, const Frame& picture, const char* encoder)
{
    DMBytes data{};
    check_io(dm_image_encode(coder_.get(), &picture.raw(), encoder, &data), name, "encode it");
    return {data.data, data.data + data.size};
}

Picture ImageCoder::convert(const std::string& name, const Frame& picture, const DMPictureType& type)
{
    DMFrame frame{};
    check_io(dm_image_convert(coder_.get(), &picture.raw(), &type, &frame), name, "convert its pixel format");
    return Picture(frame);
}

} // namespace dm::capture
