// Owners of the glue's pictures and image codecs.
#pragma once

#include "avformat/media_api.h"
#include "avutil/frame.h"

#include <memory>

namespace dm::capture {

class Picture : public Frame {
public:
    Picture() = default;
    explicit Picture(const DMFrame& frame) : Frame(frame), owner_(frame.owner) {}

    void* release() { return owner_.release(); }

private:
    struct Free {
        void operator()(void* owner) const { dm_picture_free(owner); }
    };
    std::unique_ptr<void, Free> owner_;
};

inline DMPictureType type_of(const Frame& frame)
{
    return {frame.raw().width, frame.raw().height, frame.format(), frame.raw().color_range, frame.raw().color_space};
}

/// A type of no size, with its range and colour space unspecified.
DMPictureType picture_type(const std::string& format);

/// The format's name without the j of yuvj420p, which differs from yuv420p only in its range.
std::string layout_name(const DMPixelFormat& format);

/// Reuses the memory of pictures of one type.
class PicturePool {
public:
    Picture create(const DMPictureType& type);

private:
    std::unique_ptr<DMPicturePool, void (*)(DMPicturePool*)> pool_{nullptr, dm_picture_pool_free};
};

/// Serves one thread. `name` is the file's, for messages.
class ImageCoder {
public:
    explicit ImageCoder(void* format);

    DMPictureType describe(const std::string& name, ByteSpan data);
    Picture decode(const std::string& name, ByteSpan data);
    Bytes encode(const std::string& name, const Frame& picture, const char* encoder);
    Picture convert(const std::string& name, const Frame& picture, const DMPictureType& type);

private:
    std::unique_ptr<DMImageCoder, void (*)(DMImageCoder*)> coder_;
};

} // namespace dm::capture
