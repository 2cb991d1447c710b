#include "model/atlas/patches.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

namespace dm {
namespace {

using Direction = std::array<int64_t, 3>;

constexpr int unit_bits = 14;
/// Cosines with 28 fraction bits: 0.625 (51 degrees) to grow a patch, 0.375 (68 degrees) to take in a scrap.
constexpr int64_t growth_cosine = 5 << 25;
constexpr int64_t scrap_cosine = 3 << 25;
/// A scrap is a patch with less than this share of the surface.
constexpr int64_t scrap_share = 512;
constexpr int scrap_rounds = 8;
constexpr int trial_turns = 16;
constexpr int no_neighbour = -1;

int64_t dot(const Direction& a, const Direction& b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

Direction cross(const Direction& a, const Direction& b)
{
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Direction add(const Direction& a, const Direction& b, int sign = 1)
{
    return {a[0] + sign * b[0], a[1] + sign * b[1], a[2] + sign * b[2]};
}

/// Rounded down, exactly: floating point gives only the first guess.
int64_t square_root(int64_t value)
{
    auto root = static_cast<int64_t>(std::sqrt(static_cast<double>(value)));
    while (root * root > value)
        --root;
    while ((root + 1) * (root + 1) <= value)
        ++root;
    return root;
}

/// With 14 fraction bits; 0 stays 0.
Direction unit_of(Direction vector)
{
    const int bits =
        std::bit_width(static_cast<uint64_t>(std::abs(vector[0]) | std::abs(vector[1]) | std::abs(vector[2])));
    for (int64_t& part : vector)
        part = bits > 24 ? part >> (bits - 24) : part * (1 << (24 - bits));
    const int64_t length = std::max<int64_t>(square_root(dot(vector, vector)), 1);
    for (int64_t& part : vector)
        part = part * (1 << unit_bits) / length;
    return vector;
}

struct Face {
    std::array<Direction, 3> corners{};
    Direction weighted_normal{};
    Direction normal{};
    int64_t area = 0;
    std::array<int, 3> neighbours{no_neighbour, no_neighbour, no_neighbour};
    int patch = -1;

    /// A face without area fits anywhere.
    [[nodiscard]] int64_t agreement(const Direction& other) const
    {
        return weighted_normal == Direction{} ? int64_t{1} << 2 * unit_bits : dot(normal, other);
    }
};

/// The shift that brings all coordinates within 15 bits, so that no product overflows.
int coordinate_shift(std::span<const Mesh* const> meshes)
{
    uint32_t bits = 0;
    for (const Mesh* mesh : meshes)
        for (const Vertex& vertex : mesh->vertices)
            for (int axis = 0; axis < 3; ++axis)
                bits |= std::abs(vertex.position[axis] - mesh->vertices[0].position[axis]);
    return std::max(static_cast<int>(std::bit_width(bits)) - 15, 0);
}

/// Edges are matched by position, because meshes repeat their vertices along texture seams.
void add_faces(const Mesh& mesh, int shift, std::vector<Face>& faces)
{
    std::map<std::array<Point, 2>, std::pair<int, int>> open_edges;
    for (const Triangle& triangle : mesh.triangles) {
        const int index = static_cast<int>(faces.size());
        Face& face = faces.emplace_back();
        for (int corner = 0; corner < 3; ++corner) {
            const Point& from = mesh.vertices[triangle[corner]].position;
            const Point& to = mesh.vertices[triangle[(corner + 1) % 3]].position;
            for (int axis = 0; axis < 3; ++axis)
                face.corners[corner][axis] = (from[axis] - mesh.vertices[0].position[axis]) >> shift;
            if (const auto twin = open_edges.extract({to, from})) {
                face.neighbours[corner] = twin.mapped().first;
                faces[twin.mapped().first].neighbours[twin.mapped().second] = index;
            } else {
                open_edges.try_emplace({from, to}, index, corner);
            }
        }
        face.weighted_normal =
            cross(add(face.corners[1], face.corners[0], -1), add(face.corners[2], face.corners[0], -1));
        face.normal = unit_of(face.weighted_normal);
        face.area = dot(face.weighted_normal, face.normal) >> unit_bits;
    }
}

struct Region {
    Direction normal{};
    int64_t area = 0;
};

Region grow_region(std::vector<Face>& faces, int seed, int number)
{
    Direction sum = faces[seed].weighted_normal;
    Region region{faces[seed].normal, faces[seed].area};
    faces[seed].patch = number;
    std::vector<int> queue{seed};
    for (size_t next = 0; next < queue.size(); ++next) {
        for (const int index : faces[queue[next]].neighbours) {
            if (index == no_neighbour || faces[index].patch >= 0 ||
                faces[index].agreement(region.normal) < growth_cosine)
                continue;
            // The mean must not drift so far that it leaves the seed edge-on.
            if (faces[index].agreement(faces[seed].normal) < scrap_cosine)
                continue;
            faces[index].patch = number;
            queue.push_back(index);
            sum = add(sum, faces[index].weighted_normal);
            region = {unit_of(sum), region.area + faces[index].area};
        }
    }
    return region;
}

/// Small patches cost more in gutters and edges than a little distortion does.
void absorb_scraps(std::vector<Face>& faces, std::span<const Region> regions, int64_t scrap_area)
{
    for (int round = 0; round < scrap_rounds; ++round) {
        for (Face& face : faces) {
            if (regions[face.patch].area >= scrap_area)
                continue;
            for (const int index : face.neighbours) {
                const int other = index == no_neighbour ? face.patch : faces[index].patch;
                if (regions[other].area > regions[face.patch].area &&
                    face.agreement(regions[other].normal) >= scrap_cosine)
                    face.patch = other;
            }
        }
    }
}

void project_patch(std::span<const Face> faces, const Direction& u, const Direction& v, Patch& patch)
{
    FlatPoint low{INT32_MAX, INT32_MAX};
    patch.corners.resize(patch.triangles.size());
    for (size_t index = 0; index < patch.triangles.size(); ++index) {
        for (int corner = 0; corner < 3; ++corner) {
            const Direction& point = faces[patch.triangles[index]].corners[corner];
            FlatPoint& flat = patch.corners[index][corner];
            flat = {static_cast<int32_t>(dot(point, u) >> unit_bits), static_cast<int32_t>(dot(point, v) >> unit_bits)};
            low = {std::min(low[0], flat[0]), std::min(low[1], flat[1])};
        }
    }
    patch.extent = {};
    for (auto& corners : patch.corners) {
        for (FlatPoint& flat : corners) {
            flat = {flat[0] - low[0], flat[1] - low[1]};
            patch.extent = {std::max(patch.extent[0], flat[0]), std::max(patch.extent[1], flat[1])};
        }
    }
}

int64_t box_area(const Patch& patch)
{
    return int64_t{patch.extent[0]} * patch.extent[1];
}

/// Turns the patch in its plane so that its box is smallest.
void flatten_patch(std::span<const Face> faces, const Direction& normal, Patch& patch)
{
    Direction axis{};
    axis[std::ranges::min_element(normal, {}, [](int64_t part) { return std::abs(part); }) - normal.begin()] = 1;
    const Direction first = unit_of(cross(normal, axis));
    const Direction second = unit_of(cross(normal, first));
    const auto turned = [&](int angle) {
        Direction result{};
        for (int part = 0; part < 3; ++part)
            result[part] = (first[part] * fixed_cosine(angle) + second[part] * fixed_sine(angle)) >> 30;
        return result;
    };
    constexpr int quarter = DM_TURN / 4;
    int64_t least = INT64_MAX;
    int best = 0;
    for (int angle = 0; angle < quarter; angle += quarter / trial_turns) {
        project_patch(faces, turned(angle), turned(angle + quarter), patch);
        if (const int64_t area = box_area(patch); area < least) {
            least = area;
            best = patch.extent[0] >= patch.extent[1] ? angle : angle + quarter;
        }
    }
    project_patch(faces, turned(best), turned(best + quarter), patch);
}

/// The halves of a patch on either side of the middle of one axis; none unless their boxes are far smaller than its.
std::vector<Patch> halve_patch(std::span<const Face> faces, const Direction& normal, const Patch& patch, int axis)
{
    std::vector<Patch> halves(2);
    for (size_t index = 0; index < patch.triangles.size(); ++index) {
        const auto& [a, b, c] = patch.corners[index];
        halves[2 * (a[axis] + b[axis] + c[axis]) > 3 * patch.extent[axis]].triangles.push_back(patch.triangles[index]);
    }
    for (Patch& half : halves) {
        if (half.triangles.empty())
            return {};
        flatten_patch(faces, normal, half);
    }
    return 4 * (box_area(halves[0]) + box_area(halves[1])) < 3 * box_area(patch) ? halves : std::vector<Patch>{};
}

/// A bent or forked patch leaves most of its box empty, so a large one is cut up.
void add_compact_patches(std::span<const Face> faces, const Direction& normal, Patch patch, int64_t small_box,
                         std::vector<Patch>& patches)
{
    for (int axis = 0; axis < 2 && box_area(patch) > small_box; ++axis) {
        if (std::vector<Patch> halves = halve_patch(faces, normal, patch, axis); !halves.empty()) {
            for (Patch& half : halves)
                add_compact_patches(faces, normal, std::move(half), small_box, patches);
            return;
        }
    }
    patches.push_back(std::move(patch));
}

} // namespace

std::vector<Patch> make_patches(std::span<const Mesh* const> meshes)
{
    std::vector<Face> faces;
    const int shift = coordinate_shift(meshes);
    for (const Mesh* mesh : meshes)
        add_faces(*mesh, shift, faces);

    std::vector<Region> regions;
    for (size_t seed = 0; seed < faces.size(); ++seed)
        if (faces[seed].patch < 0)
            regions.push_back(grow_region(faces, static_cast<int>(seed), static_cast<int>(regions.size())));
    int64_t total_area = 0;
    for (const Region& region : regions)
        total_area += region.area;
    absorb_scraps(faces, regions, total_area / scrap_share);

    std::vector<Patch> grown(regions.size());
    for (uint32_t index = 0; index < faces.size(); ++index)
        grown[faces[index].patch].triangles.push_back(index);
    std::vector<Patch> patches;
    for (size_t index = 0; index < grown.size(); ++index) {
        if (grown[index].triangles.empty())
            continue;
        flatten_patch(faces, regions[index].normal, grown[index]);
        add_compact_patches(faces, regions[index].normal, std::move(grown[index]), total_area / scrap_share, patches);
    }
    return patches;
}

} // namespace dm
