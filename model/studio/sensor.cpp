#include "model/studio/sensor.h"

#include "model/studio/random.h"

#include <array>
#include <cmath>
#include <numbers>

namespace dm {
namespace {

uint16_t to_millimetre_code(float depth)
{
    return static_cast<uint16_t>(std::lrint(std::clamp(depth, 1.0F, 65535.0F)));
}

/// A sum of three slow waves across the image, which drift with time. Its standard deviation is 5 mm.
class SlowField {
public:
    SlowField(const Sensor::Shot& shot, int64_t seed)
    {
        KeyedRandom random{seed, shot.view};
        const auto wave = [&](int first, int count) {
            const double per_pixel = (4 + 12 * random.uniform()) / shot.focal_length;
            const double phase = 2 * std::numbers::pi * random.uniform();
            const double drift = (random.uniform() - 0.5) * shot.time;
            std::vector<float> samples(count);
            for (int index = 0; index < count; ++index)
                samples[index] = static_cast<float>(std::sin((first + index) * per_pixel + phase + drift));
            return samples;
        };
        for (size_t term = 0; term < across_.size(); ++term) {
            across_[term] = wave(shot.region.x, shot.region.width);
            down_[term] = wave(shot.region.y, shot.region.height);
        }
    }

    float operator()(int x, int y) const
    {
        return 5.77F * (across_[0][x] * down_[0][y] + across_[1][x] * down_[1][y] + across_[2][x] * down_[2][y]);
    }

private:
    std::array<std::vector<float>, 3> across_, down_;
};

/// Noise grows with distance and slant. Pixels drop out on steep surfaces, along edges, and now and then anywhere.
uint16_t time_of_flight_code(PlaneView<const float> exact, int x, int y, float focal_length, float level,
                             KeyedRandom& random)
{
    const float z = exact(x, y);
    const float across = exact(std::min(x + 1, exact.width() - 1), y) - exact(std::max(x - 1, 0), y);
    const float down = exact(x, std::min(y + 1, exact.height() - 1)) - exact(x, std::max(y - 1, 0));
    const float slope = std::min((std::abs(across) + std::abs(down)) * focal_length / (2 * z), 10.0F);
    if (random.uniform() < level * (0.001F + 0.06F * std::max(slope - 3.5F, 0.0F)))
        return 0;
    return to_millimetre_code(z + level * (0.8F + 0.15e-6F * z * z) * (1 + 0.25F * slope) * random.normal());
}

template <class Code>
void measure_pixels(PlaneView<const float> exact, PlaneView<uint16_t> codes, Code code)
{
    for (int y = 0; y < exact.height(); ++y)
        for (int x = 0; x < exact.width(); ++x)
            codes(x, y) = exact(x, y) > 0 ? code(x, y) : 0;
}

} // namespace

void Sensor::measure(const Shot& shot, PlaneView<const float> exact, PlaneView<uint16_t> view) const
{
    const PlaneView<uint16_t> codes = view.crop(shot.region);
    KeyedRandom random{seed, shot.view, shot.frame};
    if (noise == SensorNoise::none) {
        measure_pixels(exact, codes, [&](int x, int y) { return to_millimetre_code(exact(x, y)); });
    } else if (noise == SensorNoise::paper) {
        const SlowField field(shot, seed);
        measure_pixels(exact, codes, [&](int x, int y) {
            return to_millimetre_code(exact(x, y) + level * (field(x, y) + random.normal()));
        });
    } else {
        const auto focal_length = static_cast<float>(shot.focal_length);
        measure_pixels(exact, codes,
                       [&](int x, int y) { return time_of_flight_code(exact, x, y, focal_length, level, random); });
    }
}

} // namespace dm
