#include "avformat/view_images.h"

namespace dm::capture {
namespace {

std::string image_format(const DMPixelFormat& format)
{
    std::string name = layout_name(format);
    if (format.family == DM_PIXELS_GRAY)
        return format.bit_depth == 8 ? "gray" : "gray16be";
    if (format.family == DM_PIXELS_GRAY_FLOAT)
        require_depth_format(format);
    const bool has_alpha = name.find('a') != std::string::npos;
    if (format.family == DM_PIXELS_RGB && format.bit_depth == 8)
        return has_alpha ? "rgba" : "rgb24";
    if (format.family == DM_PIXELS_RGB && format.bit_depth == 16 && name.find('f') == std::string::npos)
        return has_alpha ? "rgba64be" : "rgb48be";
    if (name.starts_with("yuv4") && name.ends_with('p'))
        return name;
    fail_usage("no image format holds pixel format ", format.name,
               " exactly: choose another with -pix_fmt, such as rgb24, rgb48be or yuv420p");
}

} // namespace

ViewImages::ViewImages(const DMPixelFormat& format, std::string folder)
    : image_type_(picture_type(image_format(format))),
      changes_format_(std::string_view(format.name) != image_type_.format.name), files_{std::move(folder),
                                                                                        format.family == DM_PIXELS_YUV
                                                                                            ? ".tif"
                                                                                            : ".png"}
{
}

void ViewImages::write(OutputFolder& output, size_t number, const Frame& frame, const Rect& rect)
{
    const bool is_rgb = frame.format().family == DM_PIXELS_RGB;
    DMPictureType type = is_rgb ? picture_type(frame.format().name) : image_type_;
    type.width = rect.width;
    type.height = rect.height;
    const auto view = std::make_shared<Picture>(pool_.create(type));
    view->copy_from(frame, rect, 0, 0);
    const bool needs_swap =
        frame.format().family == DM_PIXELS_GRAY && type.format.bit_depth > 8 && !frame.format().big_endian;
    if (needs_swap)
        view->set_depth(view->plane<const uint16_t>());

    const char* encoder = files_.extension == ".tif" ? "tiff" : "png";
    output.write_numbered(files_, number,
                          [view, encoder, name = files_.folder, type = image_type_,
                           converts = is_rgb && changes_format_](ImageCoder& coder) {
                              return converts ? coder.encode(name, coder.convert(name, *view, type), encoder)
                                              : coder.encode(name, *view, encoder);
                          });
}

} // namespace dm::capture
