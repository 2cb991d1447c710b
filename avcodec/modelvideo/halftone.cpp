#include "avcodec/modelvideo/halftone.h"

#include "avcodec/modelvideo/force_field.h"

#include <cmath>
#include <numeric>

namespace dm::modelvideo {
namespace {

/// Scales the density to a sum of `count`. Returns the usual distance between dots, or 0 if there are none.
float normalise(Plane<float>& density, int count)
{
    double sum = 0;
    double squares = 0;
    for (const float value : density) {
        if (value > 0) {
            sum += value;
            squares += value * value;
        }
    }
    if (sum <= 0 || count <= 0)
        return 0;
    const auto factor = static_cast<float>(count / sum);
    for (float& value : density)
        value *= factor;
    return static_cast<float>(sum / std::sqrt(squares * count));
}

struct Particle {
    Vector2 position;
    int origin = no_origin;
    float stride = 0;
    Vector2 last_force{};
};

Vector2 to_vector(int x, int y)
{
    return {static_cast<float>(x), static_cast<float>(y)};
}

/// Keeps the starting points for which there is charge nearby, and takes their charge out of `lacking`.
std::vector<Particle> inherit(std::span<const Position> start, Size size, int shift, int count, Plane<float>& lacking)
{
    Plane<float> room = lacking;
    for (float& charge : room)
        charge = charge > 0.1F ? 1.5F * charge + 1 : 0;
    std::vector<Particle> candidates;
    for (int index = 0; index < std::ssize(start); ++index) {
        const auto [x, y] = start[index];
        if (contains(size, x, y) && room(x >> shift, y >> shift)-- >= 1)
            candidates.push_back({to_vector(x, y), index});
    }
    std::vector<Particle> particles;
    const size_t kept = std::min<size_t>(candidates.size(), count);
    for (size_t index = 0; index < kept; ++index) {
        particles.push_back(candidates[index * candidates.size() / kept]);
        const auto [x, y] = start[particles.back().origin];
        lacking(x >> shift, y >> shift) = std::max(lacking(x >> shift, y >> shift) - 1, 0.0F);
    }
    return particles;
}

std::vector<Particle> seed_particles(const Plane<float>& density, int count, float spacing,
                                     std::span<const Position> start)
{
    const int shift = std::max(static_cast<int>(std::lround(std::log2(2 * spacing))), 1);
    Plane<float> charges(in_cells(density.size(), shift));
    for_each_position(density.size(), [&](int x, int y) { charges(x >> shift, y >> shift) += density(x, y); });
    Plane<float> lacking = charges;
    std::vector<Particle> particles = inherit(start, density.size(), shift, count, lacking);
    if (std::ssize(particles) == count)
        return particles;

    // New particles go at equal intervals of the charge that still lacks one, cell by cell.
    const double share = (count - std::ssize(particles)) / std::accumulate(lacking.begin(), lacking.end(), 1e-9);
    double due = 0.5;
    for_each_position(charges.size(), [&](int column, int row) {
        if (lacking(column, row) <= 0)
            return;
        const double weight = share * lacking(column, row) / charges(column, row);
        for_each_position(clipped({column << shift, row << shift, 1 << shift, 1 << shift}, density.size()),
                          [&](int x, int y) {
                              if ((due += weight * density(x, y)) >= 1 && std::ssize(particles) < count) {
                                  particles.push_back({to_vector(x, y)});
                                  due -= 1;
                              }
                          });
    });
    return particles;
}

class Attraction {
public:
    explicit Attraction(const Plane<float>& density) : density_(density), far_(density.size(), 2)
    {
        for_each_position(density.size(), [&](int x, int y) {
            if (density(x, y) > 0)
                far_.add_charge(to_vector(x, y), -density(x, y));
        });
        far_.solve();
        for_each_position(near_.size(), [&](int x, int y) {
            const Vector2 offset = to_vector(x - 3, y - 3);
            near_(x, y) = soft_force(offset, 1) - soft_force(offset, far_.radius());
        });
    }

    [[nodiscard]] Vector2 at(Vector2 position) const
    {
        Vector2 force = far_.at(position);
        const int left = static_cast<int>(std::lround(position.x)) - 3;
        const int top = static_cast<int>(std::lround(position.y)) - 3;
        for_each_position(clipped({left, top, 7, 7}, density_.size()),
                          [&](int x, int y) { force += near_(x - left, y - top) * density_(x, y); });
        return force;
    }

private:
    const Plane<float>& density_;
    ForceField far_;
    Plane<Vector2> near_{{7, 7}};
};

/// Far particles act through a mesh, and near ones, found by their cells, one by one.
std::vector<Vector2> repulsion(const std::vector<Particle>& particles, Size size, float spacing)
{
    ForceField far(size, spacing);
    const float radius = far.radius();
    const auto cell = [&](float coordinate) { return static_cast<int>(coordinate / radius); };
    Plane<int> first({cell(size.width) + 1, cell(size.height) + 1}, -1);
    std::vector<int> next(particles.size());
    for (int index = 0; index < std::ssize(particles); ++index) {
        const Vector2 position = particles[index].position;
        far.add_charge(position, 1);
        next[index] = first(cell(position.x), cell(position.y));
        first(cell(position.x), cell(position.y)) = index;
    }
    far.solve();
    std::vector<Vector2> forces;
    for (const Particle& particle : particles) {
        Vector2 force = far.at(particle.position);
        const Rect around{cell(particle.position.x) - 1, cell(particle.position.y) - 1, 3, 3};
        for_each_position(clipped(around, first.size()), [&](int x, int y) {
            for (int other = first(x, y); other >= 0; other = next[other]) {
                const Vector2 offset = particle.position - particles[other].position;
                if (offset.dot(offset) < radius * radius)
                    force += soft_force(offset, 0.5F) - soft_force(offset, radius);
            }
        });
        forces.push_back(force);
    }
    return forces;
}

/// One time step suits no density that varies a thousandfold, so each particle has a stride of its own, which grows
/// while the force keeps its direction and shrinks when it turns.
void move_particle(Particle& particle, Vector2 force, Size size, float max_stride)
{
    const float turn = force.dot(particle.last_force);
    particle.stride = std::min(particle.stride * (turn > 0 ? 1.2F : turn < 0 ? 0.5F : 1), max_stride);
    particle.last_force = force;
    const Vector2 moved = particle.position + force * (particle.stride / (std::sqrt(force.dot(force)) + 1e-9F));
    particle.position = {std::clamp(moved.x, 0.0F, size.width - 1.0F), std::clamp(moved.y, 0.0F, size.height - 1.0F)};
}

} // namespace

std::vector<Dot> floyd_steinberg(Plane<float> density, int count)
{
    std::vector<Dot> dots;
    if (normalise(density, count) == 0)
        return dots;
    for (int y = 0; y < density.height(); ++y) {
        const int ahead = y % 2 == 0 ? 1 : -1;
        for (int x = ahead > 0 ? 0 : density.width() - 1; contains(density.size(), x, y); x += ahead) {
            float error = density(x, y);
            if (error >= 0.5F) {
                dots.push_back({{x, y}});
                error -= 1;
            }
            // At the borders the remaining neighbours take it all, so that no dots are lost.
            const struct {
                int x, y, weight;
            } shares[] = {{x + ahead, y, 7}, {x - ahead, y + 1, 3}, {x, y + 1, 5}, {x + ahead, y + 1, 1}};
            int total = 0;
            for (const auto& share : shares)
                total += contains(density.size(), share.x, share.y) ? share.weight : 0;
            for (const auto& share : shares)
                if (contains(density.size(), share.x, share.y))
                    density(share.x, share.y) += error * share.weight / total;
        }
    }
    return dots;
}

std::vector<Dot> electrostatic_halftone(Plane<float> density, int count, std::span<const Position> start)
{
    const float spacing = normalise(density, count);
    if (spacing == 0)
        return {};
    std::vector<Particle> particles = seed_particles(density, count, spacing, start);
    for (Particle& particle : particles)
        particle.stride = spacing * (particle.origin == no_origin ? 0.25F : 0.15F);
    const Attraction attraction(density);
    const int iterations = start.empty() ? 40 : 16;
    for (int iteration = 0; iteration < iterations; ++iteration) {
        const std::vector<Vector2> pushes = repulsion(particles, density.size(), std::max(spacing, 2.0F));
        for (size_t index = 0; index < particles.size(); ++index)
            move_particle(particles[index], pushes[index] + attraction.at(particles[index].position), density.size(),
                          spacing / 2);
    }
    std::vector<Dot> dots;
    dots.reserve(particles.size());
    for (const Particle& particle : particles)
        dots.push_back(
            {{static_cast<int>(std::lround(particle.position.x)), static_cast<int>(std::lround(particle.position.y))},
             particle.origin});
    return dots;
}

} // namespace dm::modelvideo
