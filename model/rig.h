#pragma once

#include "model/bytes.h"
#include "model/camera.h"

#include <optional>
#include <string>

namespace dm {

/// The curve that depthreshape lays over an inverse mapping, as DMRig describes it.
struct Reshaping {
    double alpha = 0;
    double floor = 0;
    bool was_linear = false;

    /// From k to a share of the largest code. Beyond 0 and 1 it goes on as a straight line.
    [[nodiscard]] double apply(double k) const;
    /// The inverse of apply(), but 0 below the floor.
    [[nodiscard]] double undo(double share) const;

    bool operator==(const Reshaping&) const = default;
};

/// What stored depth codes mean.
struct DepthEncoding {
    DMDepthMapping mapping = DM_DEPTH_LINEAR;
    double unit = 0.001;
    double near = 0;
    double far = 0;
    std::vector<uint16_t> invalid{0};
    Reshaping reshaping{};

    [[nodiscard]] bool is_invalid(uint16_t code) const { return std::ranges::find(invalid, code) != invalid.end(); }
    /// The code for padding and for missing views.
    [[nodiscard]] uint16_t hole() const { return invalid.empty() ? 0 : invalid.front(); }
    /// Metres along the mapping's axis. `max_code` is the largest code of the frame's bit depth.
    [[nodiscard]] double distance(double code, int max_code) const;
    /// The inverse of distance(), neither rounded nor clamped.
    [[nodiscard]] double code(double distance, int max_code) const;

    bool operator==(const DepthEncoding&) const = default;
};

struct View {
    std::string name;
    Rect rect;
    std::optional<Camera> camera;
    bool missing = false;

    bool operator==(const View&) const = default;
};

/// The views in a frame: DMRig as a value.
struct Rig {
    Size frame_size;
    DMContent content = DM_CONTENT_DEPTH;
    DepthEncoding depth;
    std::vector<View> views;

    /// A plain video: one view, no camera.
    static Rig single_view(Size size);
    /// Parses and validates side data.
    static Rig from_side_data(ByteSpan data);
    [[nodiscard]] Bytes to_side_data() const;

    /// Places the views, whose sizes are set, in the grid, and sets frame_size. Checks the limits.
    void lay_out_grid();
    /// Throws unless the views lie inside the frame without overlap and every number makes sense.
    void validate() const;

    /// The index of a view given by name or, failing that, by number.
    [[nodiscard]] int find_view(std::string_view name_or_index) const;
    /// The views of a list such as "0,2", "1-3" or "left|right", in the order given.
    [[nodiscard]] std::vector<int> find_views(std::string_view list) const;
    /// Only those views, in a grid of their own.
    [[nodiscard]] Rig subset(std::span<const int> indices) const;

    bool operator==(const Rig&) const = default;
};

} // namespace dm
