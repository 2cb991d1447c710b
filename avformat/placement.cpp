#include "avformat/placement.h"

#include "avutil/clear.h"

namespace dm::capture {
namespace {

bool is_grey(const DMPixelFormat& format)
{
    return format.family == DM_PIXELS_GRAY || format.family == DM_PIXELS_GRAY_FLOAT;
}

void require_integer_samples(const DMPixelFormat& format, const std::string& name)
{
    if (format.bit_depth < 8 || format.bit_depth > 16)
        fail_data(name, ": pixel format ", format.name, " is not depth, expected grey of 8 to 16 bits, or float grey");
}

/// The codes of a grey picture, or of a colour one that holds no colour.
Plane<uint16_t> read_codes(const Frame& picture, const std::string& name, ImageCoder& coder)
{
    const DMPixelFormat& format = picture.format();
    require_integer_samples(format, name);
    if (std::string_view(format.name) == "pal8")
        return read_codes(coder.convert(name, picture, picture_type("rgb24")), name, coder);
    Plane<uint16_t> codes(picture.size());
    if (format.family == DM_PIXELS_GRAY) {
        load_depth(picture.plane<const uint8_t>(), format, codes);
        return codes;
    }
    const bool is_rgb = format.family == DM_PIXELS_RGB;
    const std::vector<uint16_t> neutral(codes.width(), 1 << (format.bit_depth - 1));
    std::vector<uint16_t> other = neutral;
    for (int y = 0; y < codes.height(); ++y) {
        dm_picture_read_row(&picture.raw(), 0, y, codes.row(y));
        for (int channel = 1; channel < dm_picture_channels(&picture.raw()); ++channel) {
            dm_picture_read_row(&picture.raw(), channel, y, other.data());
            if (!std::equal(other.begin(), other.end(), is_rgb ? codes.row(y) : neutral.data()))
                fail_data(name, ": this ", format.name, " picture has colour in row ", y,
                          ", so it is not depth: expected grey, or RGB with equal channels");
        }
    }
    return codes;
}

/// With its colour channels taken away.
DMPictureType as_grey(const DMPictureType& type)
{
    return picture_type(is_grey(type.format) ? type.format.name
                                             : depth_format_name(type.format.bit_depth, type.format.big_endian));
}

DMPictureType choose_depth_type(std::span<const TypedSource> sources)
{
    const DMPictureType first = as_grey(sources[0].type);
    for (const TypedSource& source : sources)
        if (source.type.format.bit_depth != first.format.bit_depth)
            fail_data(source.place, " has ", source.type.format.bit_depth, " bits, expected the ",
                      first.format.bit_depth, " of the views before it. If the values mean the same, set depth_format");
    return first;
}

/// Whether the samples of both mean the same. A colour space that is not stated goes with any other.
bool merge_types(DMPictureType& merged, const DMPictureType& other)
{
    if (std::string_view(merged.format.name) != other.format.name)
        return false;
    const int unknown = dm_named_color_space("unknown");
    const int full = dm_named_color_range("pc");
    if (merged.color_space == unknown)
        merged.color_space = other.color_space;
    return merged.format.family != DM_PIXELS_YUV ||
           ((merged.color_range == full) == (other.color_range == full) &&
            (other.color_space == unknown || other.color_space == merged.color_space));
}

DMPictureType choose_picture_type(const Rig& rig, std::span<const TypedSource> sources)
{
    DMPictureType first = sources[0].type;
    bool are_alike = true;
    for (const TypedSource& source : sources)
        are_alike &= merge_types(first, source.type);
    if (rig.content == DM_CONTENT_MASK)
        return picture_type(are_alike && first.format.family == DM_PIXELS_GRAY ? first.format.name : "gray");
    if (are_alike && can_tile(first.format, rig))
        return first;
    const bool is_deep =
        std::ranges::any_of(sources, [](const auto& source) { return source.type.format.bit_depth > 8; });
    return picture_type(is_deep ? "rgb48le" : "rgb24");
}

DMPictureType stated_type(const NameKey& key, const Rig& rig, const DMPictureType& source)
{
    DMPictureType type = picture_type(key.name);
    if (rig.content != DM_CONTENT_COLOR && type.format.family != DM_PIXELS_GRAY)
        fail_data(key.place, " is \"", key.name, "\", expected a grey pixel format such as gray, gray12le or gray16be");
    if (!can_tile(type.format, rig))
        fail_data(key.place, " is \"", key.name,
                  "\", expected a pixel format that these views can be tiled in, such as rgb24");
    if (rig.content == DM_CONTENT_COLOR && layout_name(type.format) == layout_name(source.format)) {
        type.color_range = source.color_range;
        type.color_space = source.color_space;
    }
    return type;
}

int stated_label(const std::optional<NameKey>& key, int (*find)(const char*), int fallback, const char* examples)
{
    const int value = key ? find(key->name.c_str()) : fallback;
    if (key && value < 0)
        fail_data(key->place, " is \"", key->name, "\", expected ", examples);
    return value;
}

void place_codes(const Picture& picture, const std::string& name, const Frame& frame, const Rect& rect, bool is_stated,
                 ImageCoder& coder)
{
    const int bits = frame.format().bit_depth;
    if (picture.format().bit_depth != bits && !is_stated)
        fail_data(name, ": it has ", picture.format().bit_depth, " bits, expected the ", bits, " of the first picture");
    const Plane<uint16_t> codes = read_codes(picture, name, coder);
    if (picture.format().bit_depth > bits)
        if (const int largest = *std::ranges::max_element(codes); largest >> bits != 0)
            fail_data(name, ": it holds the value ", largest, ", expected only what fits in ", frame.format().name);
    frame.set_depth(codes, rect.x, rect.y);
}

} // namespace

void check_depth_picture(const DMPictureType& type, const std::string& name, ImageCoder& coder,
                         const std::function<Picture()>& first)
{
    if (is_grey(type.format))
        return;
    require_integer_samples(type.format, name);
    read_codes(first(), name, coder);
}

StreamType choose_stream_type(const Rig& rig, std::span<const TypedSource> sources, const Manifest& manifest)
{
    const std::optional<NameKey>& stated = manifest.formats[rig.content];
    StreamType type{stated                            ? stated_type(*stated, rig, sources[0].type)
                    : rig.content == DM_CONTENT_DEPTH ? choose_depth_type(sources)
                                                      : choose_picture_type(rig, sources),
                    stated.has_value()};
    type.width = rig.frame_size.width;
    type.height = rig.frame_size.height;
    if (rig.content == DM_CONTENT_COLOR) {
        type.color_range = stated_label(manifest.color_range, dm_named_color_range, type.color_range, "tv or pc");
        type.color_space = stated_label(manifest.color_space, dm_named_color_space, type.color_space,
                                        "a colour space such as bt709 or bt470bg");
    }
    return type;
}

void place_picture(const Picture& picture, const std::string& name, const Frame& frame, const Rect& rect,
                   DMContent content, bool is_stated, ImageCoder& coder)
{
    if (picture.size() != rect.size())
        fail_data(name, ": it is ", picture.size().width, "x", picture.size().height, ", expected the ", rect.width,
                  "x", rect.height, " of the view's first picture");
    const Rect whole{0, 0, rect.width, rect.height};
    const bool are_integers = frame.format().family == DM_PIXELS_GRAY;
    if (layout_name(picture.format()) == layout_name(frame.format()))
        frame.copy_from(picture, whole, rect.x, rect.y);
    else if (are_integers && (content == DM_CONTENT_DEPTH || (is_stated && picture.format().family == DM_PIXELS_GRAY)))
        place_codes(picture, name, frame, rect, is_stated, coder);
    else if (content == DM_CONTENT_DEPTH && picture.format().family != DM_PIXELS_GRAY_FLOAT)
        fail_data(name, ": it is ", picture.format().name, ", expected the float depth of the first picture");
    else
        frame.copy_from(coder.convert(name, picture, type_of(frame)), whole, rect.x, rect.y);
}

} // namespace dm::capture
