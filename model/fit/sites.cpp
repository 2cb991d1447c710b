#include "model/fit/sites.h"

#include "model/body/raster.h"
#include "model/fit/cloud.h"
#include "model/fit/puppet.h"
#include "model/projection.h"

namespace dm::fit {
namespace {

constexpr size_t coarse_sites = 384;
constexpr size_t fine_sites = 1536;
constexpr int survey_size = 160;
constexpr double survey_distance = 8; // to a mesh scaled to a diagonal of 2 m

Camera survey_camera(const Vec3& forward)
{
    const double focal = survey_size * survey_distance / 2.1;
    return {{survey_size, survey_size},
            {focal, 0, survey_size / 2.0, 0, focal, survey_size / 2.0, 0, 0, 1},
            to_array(rotation_between(forward, Vec3::UnitZ()).cast<double>()),
            {0, 0, survey_distance}};
}

/// What the pixels of cameras all around the mesh see, without near duplicates.
std::vector<Site> survey(const std::shared_ptr<const Mesh>& mesh)
{
    Eigen::AlignedBox3f box;
    for (const Vertex& vertex : mesh->vertices)
        box.extend(metres_of(vertex.position));
    const float scale = 2 / std::max(box.diagonal().norm(), 1e-3F);
    Surface surface{{{0, mesh, 0, 0}}, {}, mesh->triangles};
    for (const Vertex& vertex : mesh->vertices) {
        const Vec3 position = (metres_of(vertex.position) - box.center()) * scale * DM_METRE;
        surface.vertices.push_back({static_cast<int32_t>(position.x()), static_cast<int32_t>(position.y()),
                                    static_cast<int32_t>(position.z())});
    }

    std::vector<Site> sites;
    CellIndex cells(0.02F / scale);
    Raster raster;
    for (int corner = 0; corner < 27; ++corner) {
        const Vec3 forward = Eigen::Vector3i(corner % 3 - 1, corner / 3 % 3 - 1, corner / 9 - 1).cast<float>();
        if (static_cast<int>(forward.squaredNorm()) % 2 == 0)
            continue;
        raster.draw(surface, FixedCamera(survey_camera(forward), {survey_size, survey_size}));
        for (int pixel = 0; pixel < survey_size * survey_size; ++pixel) {
            const int x = pixel % survey_size;
            const int y = pixel / survey_size;
            if (raster.triangle(x, y) == no_triangle)
                continue;
            Site site{mesh->triangles[raster.triangle(x, y)], Vec3(raster.weights(surface, x, y).data())};
            const float facing = site.normal(*mesh).dot(forward.normalized());
            if (std::abs(facing) < 0.2F || cells.insert(cells.key(site.position(*mesh))) < std::ssize(sites))
                continue;
            if (facing > 0) {
                std::swap(site.corners[0], site.corners[1]);
                std::swap(site.weights[0], site.weights[1]);
            }
            sites.push_back(site);
        }
    }
    return sites;
}

/// Orders sites so that each run of patch_size is compact, by halving along the longest side.
void gather_patches(std::span<Site> sites, const Mesh& mesh)
{
    if (sites.size() <= patch_size)
        return;
    Eigen::AlignedBox3f box;
    for (const Site& site : sites)
        box.extend(site.position(mesh));
    int axis = 0;
    box.diagonal().maxCoeff(&axis);
    std::ranges::sort(sites, {}, [&](const Site& site) { return site.position(mesh)[axis]; });
    const size_t half = sites.size() / patch_size / 2 * patch_size;
    gather_patches(sites.first(half), mesh);
    gather_patches(sites.subspan(half), mesh);
}

} // namespace

Vec3 Site::position(const Mesh& mesh) const
{
    Vec3 sum = Vec3::Zero();
    for (int corner = 0; corner < 3; ++corner)
        sum += weights[corner] * metres_of(mesh.vertices[corners[corner]].position);
    return sum;
}

Vec3 Site::normal(const Mesh& mesh) const
{
    const auto at = [&](int corner) { return metres_of(mesh.vertices[corners[corner]].position); };
    return (at(1) - at(0)).cross(at(2) - at(0)).normalized();
}

Sites choose_sites(const std::shared_ptr<const Mesh>& mesh)
{
    const std::vector<Site> offered = survey(mesh);
    if (offered.empty())
        fail_usage("the model has no surface to fit");
    Eigen::ArrayX3f positions(offered.size(), 3);
    for (size_t index = 0; index < offered.size(); ++index)
        positions.row(static_cast<Eigen::Index>(index)) = offered[index].position(*mesh);

    // Each next site is the one farthest from all before it.
    Sites sites;
    Eigen::ArrayXf gaps = Eigen::ArrayXf::Constant(positions.rows(), infinity);
    for (Eigen::Index next = 0; sites.fine.size() < fine_sites;) {
        sites.fine.push_back(offered[next]);
        const Vec3 at = positions.row(next);
        gaps = gaps.min((positions.col(0) - at.x()).square() + (positions.col(1) - at.y()).square() +
                        (positions.col(2) - at.z()).square());
        const float widest = gaps.maxCoeff();
        next = std::ranges::find(gaps, widest) - gaps.begin();
        if (sites.fine.size() == coarse_sites) {
            sites.coarse = sites.fine;
            sites.coarse_spacing = 1.2F * std::sqrt(widest);
        }
    }
    sites.fine_spacing = sites.coarse_spacing * std::sqrt(static_cast<float>(coarse_sites) / fine_sites);
    gather_patches(sites.coarse, *mesh);
    gather_patches(sites.fine, *mesh);
    return sites;
}

} // namespace dm::fit
