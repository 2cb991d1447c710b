// Homogeneous diffusion inpainting with a zero boundary, by cascadic multigrid.
#pragma once

#include "avcodec/modelvideo/grid.h"

#include <cstdint>
#include <span>

namespace dm::modelvideo {

struct Position {
    int x = 0;
    int y = 0;

    bool operator==(const Position&) const = default;
};

/// Integer samples are in 1/16 of a grey level. Values within this many grey levels do not saturate.
inline constexpr int max_inpainted = 400;
inline constexpr int inpainted_shift = 4;

/// The linear map from values at points to the picture. T is int16_t in the decoder, and float in the encoder's search.
template <class T>
class Inpainter {
public:
    /// The domain is the nonzero `blocks`, of 2^cell_shift samples a side. The points lie in it, and may coincide.
    Inpainter(const Plane<uint8_t>& blocks, int cell_shift, std::vector<Position> points);

    [[nodiscard]] const std::vector<Position>& points() const { return points_; }

    /// The result is valid until the next call.
    const Grid<T>& inpaint(std::span<const T> values);
    /// For float alone, the exact transpose of inpaint(): for each point, the sum of `picture` weighted by the point's
    /// influence.
    std::vector<float> gather(const Grid<float>& picture);

private:
    /// A sample that holds points: it gains the sum of their values times 9 / denominator in each sweep.
    struct Anchor {
        Position position;
        int denominator = 1;
    };

    struct Level {
        Grid<T> keep, source, now, next;
        std::vector<Anchor> anchors;
        std::vector<int> anchor_of; ///< for each point
    };

    void place_anchors(Level& level, int shift) const;

    std::vector<Position> points_;
    std::vector<Level> levels_;
};

template <>
std::vector<float> Inpainter<float>::gather(const Grid<float>& picture);

} // namespace dm::modelvideo
