#include "model/viewer/viewer_state.h"

#include "model/viewer/sampling.h"

#include <numbers>

namespace dm {
namespace {

constexpr double degrees_per_radian = 180 / std::numbers::pi;

double short_turn(double from, double to)
{
    return std::remainder(to - from, 360);
}

/// How far the mean moves in that time at its last speed. The distance is a change of its logarithm.
Orbit drift(const ViewerState& latest, const ViewerState& earlier, double seconds)
{
    const Orbit to = latest.mean();
    const Orbit from = earlier.mean();
    const double scale = seconds / std::max(latest.time - earlier.time, 1e-3);
    const double zoom = to.distance > 0 && from.distance > 0 ? std::log(to.distance / from.distance) : 0;
    return {scale * short_turn(from.yaw, to.yaw), scale * (to.pitch - from.pitch), std::clamp(scale * zoom, -1.0, 1.0)};
}

} // namespace

Orbit ViewerState::mean() const
{
    const double origin = particles.at(0).orbit.yaw;
    Orbit sum;
    double total = 0;
    for (const auto& [orbit, weight] : particles) {
        sum.yaw += weight * short_turn(origin, orbit.yaw);
        sum.pitch += weight * orbit.pitch;
        sum.distance += weight * orbit.distance;
        total += weight;
    }
    return {origin + sum.yaw / total, sum.pitch / total, sum.distance / total};
}

ViewerParticle parse_particle(const TextLine& line, size_t first)
{
    if (line.words.size() <= first || line.words.size() > first + 4)
        line.fail("expected '", first > 0 ? "time " : "", "yaw [pitch [distance [weight]]]'");
    std::array<double, 4> values{0, 0, 0, 1};
    std::ranges::copy(line.values(first, line.words.size() - first), values.begin());
    if (values[2] < 0 || values[3] < 0)
        line.fail("the distance and the weight must not be negative");
    if (std::ranges::any_of(values, [](double value) { return std::abs(value) > 1e9; }))
        line.fail("a value is above 1e9");
    // A weight of 0 is what a tracker's rounding makes of a small one.
    return {{values[0], values[1], values[2]}, std::max(values[3], 1e-30)};
}

std::string particle_text(const ViewerParticle& particle)
{
    const auto rounded = [](double value, double steps) { return std::round(value * steps) / steps + 0.0; };
    return number_text(std::array{rounded(particle.orbit.yaw, 1e3), rounded(particle.orbit.pitch, 1e3),
                                  rounded(particle.orbit.distance, 1e4), rounded(particle.weight, 1e6)});
}

Orbit orbit_of_head(double right, double above, double in_front, double gain)
{
    return {gain * degrees_per_radian * std::atan2(right, in_front),
            gain * degrees_per_radian * std::atan2(above, std::hypot(right, in_front)), 0};
}

std::vector<Orbit> predict_orbits(const ViewerState& latest, const ViewerState* earlier, double time,
                                  const Prediction& prediction)
{
    const double ahead = std::max(0.0, time - latest.time);
    const Orbit course = earlier ? drift(latest, *earlier, ahead) : Orbit{};
    const Orbit move = prediction.uses_velocity ? course : Orbit{};
    const auto moved = [&](const Orbit& from, double yaw, double pitch, double zoom) {
        return Orbit{from.yaw + move.yaw + yaw, from.pitch + move.pitch + pitch,
                     from.distance * std::exp(move.distance + std::clamp(zoom / degrees_per_radian, -1.0, 1.0))};
    };
    if (prediction.count == 1)
        return {moved(latest.mean(), 0, 0, 0)};

    // The same draws for every frame: a still viewer gets a still map, and the encoder has nothing to repair.
    Sampler sampler(prediction.seed);
    const std::vector<double> yaws = sampler.normal_slices(prediction.count);
    const std::vector<double> pitches = sampler.normal_slices(prediction.count);
    const std::vector<double> zooms = sampler.normal_slices(prediction.count);
    std::vector<double> weights;
    weights.reserve(latest.particles.size());
    for (const ViewerParticle& particle : latest.particles)
        weights.push_back(particle.weight);

    // A moving head may stop or speed up, so it is less certain than a still one.
    const double deviation =
        std::hypot(prediction.spread, prediction.diffusion * ahead, std::hypot(course.yaw, course.pitch) / 2);
    constexpr double lesser_share = 0.5; // heads move less up and down, and to and fro, than from side to side
    std::vector<Orbit> orbits;
    for (const size_t chosen : sampler.resample(weights, prediction.count)) {
        const size_t index = orbits.size();
        orbits.push_back(moved(latest.particles[chosen].orbit, deviation * yaws[index],
                               lesser_share * deviation * pitches[index], lesser_share * deviation * zooms[index]));
    }
    return orbits;
}

} // namespace dm
