#include "avcodec/modelvideo/force_field.h"

namespace dm::modelvideo {
namespace {

constexpr int kernel_reach = 4;

/// What the level above gives: a softer force, blurred on the way up and again on the way down.
Vector2 coarse_force(Vector2 offset)
{
    constexpr float binomial[] = {1, 4, 6, 4, 1};
    Vector2 sum;
    for_each_position(Size{5, 5}, [&](int x, int y) {
        sum += soft_force(offset + Vector2{x - 2.0F, y - 2.0F}, 4) * (binomial[x] * binomial[y] / 256);
    });
    return sum;
}

/// What one level adds to the one above; the last level has all that is left.
Plane<Vector2> level_kernel(bool is_last)
{
    Plane<Vector2> kernel({2 * kernel_reach + 1, 2 * kernel_reach + 1});
    for_each_position(kernel.size(), [&](int x, int y) {
        const Vector2 offset{static_cast<float>(x - kernel_reach), static_cast<float>(y - kernel_reach)};
        kernel(x, y) = soft_force(offset, 2) - (is_last ? Vector2{} : coarse_force(offset));
    });
    return kernel;
}

Plane<Vector2> sum_forces(const Plane<float>& charges)
{
    static const Plane<Vector2> kernels[] = {level_kernel(false), level_kernel(true)};
    const Size size = charges.size();
    const bool is_last = std::max(size.width, size.height) <= kernel_reach + 1;
    const Plane<Vector2>& kernel = kernels[is_last ? 1 : 0];
    Plane<Vector2> forces(size);
    Plane<float> coarse({size.width / 2 + 1, size.height / 2 + 1});
    for_each_position(size, [&](int x, int y) {
        const float charge = charges(x, y);
        if (charge == 0)
            return;
        for_each_position(clipped(grown({x, y, 1, 1}, kernel_reach), size), [&](int u, int v) {
            forces(u, v) += kernel(u - x + kernel_reach, v - y + kernel_reach) * charge;
        });
        for (const int row : {y / 2, (y + 1) / 2})
            for (const int column : {x / 2, (x + 1) / 2})
                coarse(column, row) += charge / 4;
    });
    if (is_last)
        return forces;
    const Plane<Vector2> far = sum_forces(coarse);
    for_each_position(size, [&](int x, int y) {
        const int right = (x + 1) / 2;
        const int below = (y + 1) / 2;
        // The mean of four, halved because distances there are half of those here.
        forces(x, y) += (far(x / 2, y / 2) + far(right, y / 2) + far(x / 2, below) + far(right, below)) * 0.125F;
    });
    return forces;
}

/// Calls visit(x, y, weight) for the four nodes around a position.
template <class Visit>
void for_each_node(Vector2 position, Visit&& visit)
{
    const int x = static_cast<int>(position.x);
    const int y = static_cast<int>(position.y);
    const float right = position.x - x;
    const float down = position.y - y;
    visit(x, y, (1 - right) * (1 - down));
    visit(x + 1, y, right * (1 - down));
    visit(x, y + 1, (1 - right) * down);
    visit(x + 1, y + 1, right * down);
}

} // namespace

ForceField::ForceField(Size size, float spacing)
    : scale_(1 / spacing),
      charges_({static_cast<int>(size.width * scale_) + 2, static_cast<int>(size.height * scale_) + 2})
{
}

void ForceField::add_charge(Vector2 position, float charge)
{
    for_each_node(position * scale_, [&](int x, int y, float weight) { charges_(x, y) += weight * charge; });
}

void ForceField::solve()
{
    forces_ = sum_forces(charges_);
}

Vector2 ForceField::at(Vector2 position) const
{
    Vector2 force;
    for_each_node(position * scale_, [&](int x, int y, float weight) { force += forces_(x, y) * weight; });
    return force * scale_;
}

} // namespace dm::modelvideo
