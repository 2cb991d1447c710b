#pragma once

#include "model/fit/geometry.h"

namespace dm::fit {

struct CloudPoint {
    Vec3 position = Vec3::Zero();
    Vec3 normal = Vec3::Zero(); ///< zero for a point of a silhouette
    float noise = 0;            ///< metres
    bool moved = false;         ///< it is not part of the learned background
    /// A point of a silhouette stands for a line of sight, which must meet the body between these offsets from it.
    Vec3 near_end = Vec3::Zero();
    Vec3 far_end = Vec3::Zero();

    [[nodiscard]] bool is_line() const { return normal.isZero(); }
};

using Cloud = std::vector<CloudPoint>;
using Indices = std::vector<int>;

/// The side of the cubes in which clouds have one point each, in metres.
inline constexpr float cloud_spacing = 0.03F;

/// Numbers the cubes of a grid in the order in which they are first met.
class CellIndex {
public:
    explicit CellIndex(float side) : per_metre_(1 / side), slots_(1024) {}

    [[nodiscard]] uint64_t key(const Vec3& position) const;
    /// The key of a neighbouring cube.
    static uint64_t moved(uint64_t key, int x, int y, int z);

    int insert(uint64_t key);
    /// -1 if the cube was never inserted.
    [[nodiscard]] int find(uint64_t key) const { return slots_[slot(key)] - 1; }
    [[nodiscard]] const std::vector<uint64_t>& keys() const { return keys_; }

private:
    [[nodiscard]] size_t slot(uint64_t key) const;

    float per_metre_;
    std::vector<int> slots_;
    std::vector<uint64_t> keys_;
};

/// Merges measurements into one point per cube, which evens out density and averages noise.
class CloudBuilder {
public:
    /// Returns the index of the point that it went into.
    int add(const CloudPoint& measured);
    [[nodiscard]] Cloud finish();

private:
    CellIndex cells_{cloud_spacing};
    Cloud sums_;
    std::vector<float> counts_;
};

/// Splits some points into groups with gaps of at least `gap` between them, the largest first.
std::vector<Indices> find_clusters(const Cloud& cloud, const Indices& among, float gap);

/// Those points, in an order in which each prefix is an even sample.
Cloud shuffled_subset(const Cloud& cloud, const Indices& indices);

struct Spread {
    Vec3 center;
    Mat3 axes;       ///< columns, from the narrowest to the widest
    Vec3 deviations; ///< standard deviations along them
};

/// The principal axes of at least one point.
Spread spread_of(const Cloud& cloud);

/// Floors and walls: planes too large to be part of a person, with nearly nothing behind them.
std::vector<Wall> find_walls(const Cloud& cloud);

/// True for a point on or behind the wall.
inline bool belongs_to(const Wall& wall, const Vec3& position, float noise)
{
    return wall.height(position) < 0.012F + 2.5F * wall.roughness * noise;
}

} // namespace dm::fit
