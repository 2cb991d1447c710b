#pragma once

#include "avutil/api.h"
#include "model/rig.h"

namespace dm {

/// Throws, naming the format and the remedy, unless it is 8 to 16 bit grey.
void require_depth_format(const DMPixelFormat& format);

/// FFmpeg's name for grey of that depth and byte order.
std::string depth_format_name(int bit_depth, bool big_endian);

/// Converts between a depth format's stored samples and native 16-bit codes. The stored plane's width is in pixels.
void load_depth(PlaneView<const uint8_t> stored, const DMPixelFormat& format, PlaneView<uint16_t> codes);
void store_depth(PlaneView<const uint16_t> codes, const DMPixelFormat& format, PlaneView<uint8_t> stored);

/// A frame that FFmpeg owns. It is valid during the call that lent it.
class Frame {
public:
    Frame() = default;
    explicit Frame(const DMFrame& frame) : frame_(frame) {}

    /// False for an input that has no frame at this instant.
    explicit operator bool() const { return frame_.owner != nullptr; }

    [[nodiscard]] const DMFrame& raw() const { return frame_; }
    [[nodiscard]] Size size() const { return {frame_.width, frame_.height}; }
    [[nodiscard]] const DMPixelFormat& format() const { return frame_.format; }
    [[nodiscard]] double time() const { return frame_.time; }

    /// One plane, in that plane's own pixels.
    template <class T>
    [[nodiscard]] PlaneView<T> plane(int index = 0) const
    {
        return {reinterpret_cast<T*>(frame_.data[index]), -(-frame_.width >> frame_.format.shift_x[index]),
                -(-frame_.height >> frame_.format.shift_y[index]), frame_.linesize[index]};
    }

    /// The depth codes in native order: the frame's own memory if it holds them so, else `scratch`.
    [[nodiscard]] PlaneView<const uint16_t> depth(Plane<uint16_t>& scratch) const;
    /// Stores depth codes with their top left corner at (x, y).
    void set_depth(PlaneView<const uint16_t> codes, int x = 0, int y = 0) const;
    /// Copies a rectangle of a frame in the same format to (x, y).
    void copy_from(const Frame& source, const Rect& rect, int x, int y) const;

    [[nodiscard]] ByteSpan side_data(DMSideData kind) const;
    /// Empty data removes it.
    void set_side_data(DMSideData kind, ByteSpan data) const;

    /// The attached rig, or one view with no camera. Throws if the frame was resized since the rig was attached.
    [[nodiscard]] Rig rig() const;
    void set_rig(const Rig& rig) const { set_side_data(DM_SIDE_RIG, rig.to_side_data()); }

    /// Null if the key is not set.
    [[nodiscard]] const char* metadata(const std::string& key) const;
    void set_metadata(const std::string& key, const std::string& value) const;

private:
    DMFrame frame_{};
};

} // namespace dm
