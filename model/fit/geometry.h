#pragma once

#include <Eigen/Geometry>
#include <cstdint>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

namespace dm::fit {

using Vec2 = Eigen::Vector2f;
using Vec3 = Eigen::Vector3f;
using Mat3 = Eigen::Matrix3f;

inline constexpr float pi = std::numbers::pi_v<float>;
inline constexpr float infinity = std::numeric_limits<float>::infinity();

constexpr float square(float value)
{
    return value * value;
}

Mat3 rotation_of(const Vec3& rotation_vector);
Vec3 rotation_vector_of(const Mat3& rotation);
/// The shortest turn from one direction to another.
Mat3 rotation_between(const Vec3& from, const Vec3& to);

/// Reorders the values. 0 if there are none.
inline float median_of(std::span<float> values)
{
    if (values.empty())
        return 0;
    std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
    return values[values.size() / 2];
}

/// Scrambles a key: repeatable randomness, the same with any standard library.
constexpr uint32_t scramble(uint64_t key)
{
    key = (key ^ (key >> 31)) * 0x9e3779b97f4a7c15;
    key = (key ^ (key >> 29)) * 0xbf58476d1ce4e5b9;
    return static_cast<uint32_t>(key >> 32);
}

class Dice {
public:
    explicit Dice(uint64_t seed = 0) : state_(seed << 32) {}
    /// In [0, 1).
    float unit() { return static_cast<float>(scramble(++state_) >> 8) / (1 << 24); }
    size_t below(size_t count) { return scramble(++state_) % count; }

private:
    uint64_t state_;
};

/// All that lies within `radius` of a segment.
struct Capsule {
    Vec3 from = Vec3::Zero();
    Vec3 to = Vec3::Zero();
    float radius = 0;

    [[nodiscard]] Vec3 nearest_on_axis(const Vec3& point) const
    {
        const Vec3 axis = to - from;
        return from + std::clamp(axis.dot(point - from) / (axis.squaredNorm() + 1e-9F), 0.0F, 1.0F) * axis;
    }
    /// Negative inside.
    [[nodiscard]] float distance(const Vec3& point) const { return (point - nearest_on_axis(point)).norm() - radius; }
};

inline float distance_to(std::span<const Capsule> capsules, const Vec3& point)
{
    float least = infinity;
    for (const Capsule& capsule : capsules)
        least = std::min(least, capsule.distance(point));
    return least;
}

/// A floor or a wall. The normal points into the room.
struct Wall {
    Vec3 normal = Vec3::UnitZ();
    float offset = 0;
    float roughness = 1; ///< the scatter of its points, in units of depth_noise()

    [[nodiscard]] float height(const Vec3& point) const { return normal.dot(point) + offset; }
};

/// The standard deviation to expect of a depth, in metres: that of structured light, the noisiest common kind.
constexpr float depth_noise(float z)
{
    return 0.003F + 0.0013F * z * z;
}

} // namespace dm::fit
