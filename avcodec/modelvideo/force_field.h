// Electrostatic forces in the plane by multilevel summation, in time linear in the number of nodes.
#pragma once

#include "avcodec/modelvideo/grid.h"

namespace dm::modelvideo {

struct Vector2 {
    float x = 0;
    float y = 0;

    Vector2& operator+=(Vector2 other) { return *this = {x + other.x, y + other.y}; }
    Vector2 operator+(Vector2 other) const { return {x + other.x, y + other.y}; }
    Vector2 operator-(Vector2 other) const { return {x - other.x, y - other.y}; }
    Vector2 operator*(float factor) const { return {x * factor, y * factor}; }
    [[nodiscard]] float dot(Vector2 other) const { return x * other.x + y * other.y; }
};

/// The push of a unit charge, offset / |offset|^2, made smooth within `radius`.
inline Vector2 soft_force(Vector2 offset, float radius)
{
    const float squared = offset.dot(offset);
    const float inverse = 1 / (radius * radius);
    return offset * (squared * inverse >= 1 ? 1 / squared : (2 - squared * inverse) * inverse);
}

/// The sum of soft_force() over many charges, with a radius of two nodes. The caller adds what lies within it.
class ForceField {
public:
    /// For positions from 0 to `size` - 1, with a node every `spacing`.
    ForceField(Size size, float spacing);

    void add_charge(Vector2 position, float charge);
    /// Call it between the last add_charge() and the first at().
    void solve();
    [[nodiscard]] Vector2 at(Vector2 position) const;
    [[nodiscard]] float radius() const { return 2 / scale_; }

private:
    float scale_;
    Plane<float> charges_;
    Plane<Vector2> forces_;
};

} // namespace dm::modelvideo
