#include "model/body/fixed_camera.h"

#include <cmath>

namespace dm {
namespace {

/// The fraction bits of positions on the plane z = 1, and of the lens's terms.
constexpr int lens_bits = 24;
constexpr int64_t lens_one = int64_t{1} << lens_bits;
constexpr int64_t max_image_coordinate = 1 << 28;

int64_t lens_product(int64_t a, int64_t b)
{
    return saturate(Int128{a} * b >> lens_bits, int64_t{1} << 56);
}

int determinant_sign(const std::array<int64_t, 9>& m)
{
    const auto minor = [&](int a, int b) { return Int128{m[3 + a]} * m[6 + b] - Int128{m[3 + b]} * m[6 + a]; };
    return m[0] * minor(1, 2) - m[1] * minor(0, 2) + m[2] * minor(0, 1) < 0 ? -1 : 1;
}

const Camera& calibrated_camera(const View& view)
{
    if (!view.camera)
        fail_usage("the proxy needs a calibration, and view ", view.name,
                   " has none: give it a camera in the manifest or with setrig");
    return *view.camera;
}

int32_t image_coordinate(int64_t numerator, int64_t denominator, int from_size, int to_size)
{
    constexpr int half = 1 << (subpixel_bits - 1);
    int64_t value = saturate(divide(Int128{numerator} * (2 << subpixel_bits), denominator), 2 * max_image_coordinate);
    value = round_shift(value, 1);
    if (from_size != to_size)
        value = saturate((value + half) * to_size / from_size - half, max_image_coordinate);
    return static_cast<int32_t>(value);
}

} // namespace

FixedCamera::FixedCamera(const View& view) : FixedCamera(calibrated_camera(view), view.rect.size()) {}

FixedCamera::FixedCamera(const Camera& camera, Size size) : camera_(camera), size_(size)
{
    // K means the same at any scale, so its largest entry gets 36 bits.
    int exponent = 0;
    std::frexp(std::abs(std::ranges::max(camera.K, {}, [](double value) { return std::abs(value); })), &exponent);
    for (size_t index = 0; index < 9; ++index) {
        R_[index] = to_fixed(camera.R[index], 28, 1 << 30);
        K_[index] = to_fixed(camera.K[index], 36 - exponent, int64_t{1} << 36);
    }
    for (size_t index = 0; index < 3; ++index)
        t_[index] = to_fixed(camera.t[index], 16, max_coordinate);
    for (size_t index = 0; index < distortion_.size(); ++index)
        distortion_[index] = to_fixed(camera.distortion[index], lens_bits, int64_t{1} << 40);
    has_distortion_ = distortion_ != decltype(distortion_){};
    fold_radius_squared_ = has_distortion_ ? find_fold() : 0;
    winding_ = determinant_sign(R_) * determinant_sign(K_);
}

int64_t FixedCamera::radial_gain(int64_t r2) const
{
    const auto series = [&](int first, int second, int third) {
        const auto& d = distortion_;
        return lens_one + lens_product(r2, d[first] + lens_product(r2, d[second] + lens_product(r2, d[third])));
    };
    const int64_t denominator = series(5, 6, 7);
    return denominator > 0 ? saturate(divide(Int128{series(0, 1, 4)} * lens_one, denominator), 256 * lens_one) : 0;
}

/// The radius, squared, up to which the lens model spreads points apart. Beyond it, it would fold them into the image.
int64_t FixedCamera::find_fold() const
{
    constexpr int square_shift = lens_bits - 10; // the steps are 1/32
    int64_t reached = 0;
    int64_t step = 0;
    for (; step < 256; ++step) {
        const int64_t distorted = (step + 1) * radial_gain((step + 1) * (step + 1) << square_shift);
        if (distorted <= reached)
            break;
        reached = distorted;
    }
    return step * step << square_shift;
}

void FixedCamera::distort(int64_t& x, int64_t& y) const
{
    const auto& d = distortion_;
    const int64_t xx = x * x >> lens_bits;
    const int64_t yy = y * y >> lens_bits;
    const int64_t xy = x * y >> lens_bits;
    const int64_t r2 = std::min(xx + yy, fold_radius_squared_);
    const int64_t gain = radial_gain(r2);
    const auto shift = [&](int64_t square, int own, int cross, int prism) {
        return lens_product(d[cross], 2 * xy) + lens_product(d[own], r2 + 2 * square) +
               lens_product(r2, d[prism] + lens_product(r2, d[prism + 1]));
    };
    x = saturate(lens_product(x, gain) + shift(xx, 3, 2, 8), 64 * lens_one);
    y = saturate(lens_product(y, gain) + shift(yy, 2, 3, 10), 64 * lens_one);
}

Point FixedCamera::to_camera(const Point& world) const
{
    Point point{};
    for (int row = 0; row < 3; ++row) {
        const int64_t sum = R_[row * 3] * world[0] + R_[row * 3 + 1] * world[1] + R_[row * 3 + 2] * world[2];
        point[row] = static_cast<int32_t>(saturate(round_shift(sum, 28) + t_[row], max_coordinate));
    }
    return point;
}

ProjectedVertex FixedCamera::project(const Point& point) const
{
    const int64_t z = point[2];
    if (z < near_plane || std::max(std::abs(point[0]), std::abs(point[1])) > max_slope * z)
        return {};
    int64_t x = point[0] * lens_one / z;
    int64_t y = point[1] * lens_one / z;
    if (has_distortion_)
        distort(x, y);
    const auto row = [&](int first) {
        return static_cast<int64_t>((Int128{K_[first]} * x + Int128{K_[first + 1]} * y) >> lens_bits) + K_[first + 2];
    };
    const int64_t w = row(6);
    if (w == 0)
        return {};
    return {image_coordinate(row(0), w, camera_.size.width, size_.width),
            image_coordinate(row(3), w, camera_.size.height, size_.height), static_cast<int32_t>(inverse_depth_one / z),
            w < 0 ? -winding_ : winding_};
}

void FixedCamera::project(std::span<const Point> world, std::vector<ProjectedVertex>& projected) const
{
    projected.resize(world.size());
    for (size_t index = 0; index < world.size(); ++index)
        projected[index] = project(to_camera(world[index]));
}

} // namespace dm
