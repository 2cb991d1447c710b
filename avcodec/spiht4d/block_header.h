#pragma once

#include "avcodec/spiht4d/wavelet.h"
#include "avcodec/spiht4d/weights.h"
#include "model/bytes.h"

namespace dm::spiht4d {

inline constexpr std::string_view codec_tag = "SP4D";
inline constexpr int format_version = 1;

struct PixelFormat {
    const char* name;
    int components;
    int shift_x, shift_y; ///< log2 of the chroma subsampling
};

/// Indexed by the number in the header.
inline constexpr std::array<PixelFormat, 5> pixel_formats{
    {{"rgb24", 3, 0, 0}, {"yuv444p", 3, 0, 0}, {"yuv422p", 3, 1, 0}, {"yuv420p", 3, 1, 1}, {"gray", 1, 0, 0}}};
inline constexpr int rgb_format = 0;

struct CodedView {
    int rig_index = 0;
    Rect rect;

    bool operator==(const CodedView&) const = default;
};

/// How a component's slices are cut into trees.
struct TreeShape {
    int levels = 1;
    int strips = 1;
};

/// All that describes a block. Nothing in it depends on the rate.
struct BlockHeader {
    uint16_t number = 0;
    Size frame_size;
    int format_index = 0;
    int color_range = 0;
    int color_space = 0;
    int instants = 0;
    std::vector<CodedView> views; ///< in the order in which the transform pairs them
    Wavelet wavelet = Wavelet::cdf97;
    bool uses_contexts = true;
    bool joins_views = true;
    bool has_masks = false;
    bool skips_unused = false;
    TreeShape luma_trees;
    TreeShape subsampled_trees;
    int first_plane = 0;
    int chroma_weight = 0;
    std::vector<int> band_weights;
    std::vector<int> slice_weights;

    static BlockHeader parse(ByteSpan data);
    [[nodiscard]] Bytes serialise() const;

    [[nodiscard]] const PixelFormat& format() const { return pixel_formats[format_index]; }
    [[nodiscard]] bool is_subsampled(int component) const { return component > 0 && format().shift_x > 0; }
    /// Where a view is in a component's plane of the frame.
    [[nodiscard]] Rect rect(int view, int component) const;
    [[nodiscard]] Layout layout(int component) const;
    [[nodiscard]] Weights weights(int component) const;
    /// Of all views and instants, used or not: what a rate in bits per texel refers to.
    [[nodiscard]] int64_t texels() const;
    /// The frame's pixels or a component's samples, whichever are the most.
    [[nodiscard]] int64_t declared_pixels() const;
    /// The luma of an unused texel in a planar format.
    [[nodiscard]] uint8_t black() const;
};

} // namespace dm::spiht4d
