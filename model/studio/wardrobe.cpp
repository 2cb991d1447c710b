#include "model/studio/wardrobe.h"

#include "model/body/rotation.h"
#include "model/motion/likeness.h"

namespace dm {
namespace {

/// From 0 to 1 as `distance` passes 0, over about a pixel of the default studio.
float soft_step(float distance, float width = 0.006F)
{
    return std::clamp(0.5F + distance / width, 0.0F, 1.0F);
}

Color head_color(float x, float y, float z, const Color& skin)
{
    const auto spot = [&](float centre_x, float centre_y, float width, float height) {
        const float across = (std::abs(x) - centre_x) / width;
        const float up = (y - centre_y) / height;
        return z > 0 ? soft_step(1 - across * across - up * up, 1) : 0;
    };
    Color color = mix(skin, {0.16F, 0.12F, 0.11F},
                      std::max(spot(0.032F, 1.645F, 0.013F, 0.007F), spot(0.034F, 1.668F, 0.02F, 0.004F)));
    color = mix(color, {0.66F, 0.34F, 0.32F}, spot(0, 1.574F, 0.024F, 0.006F));
    return mix(color, {0.24F, 0.16F, 0.1F}, soft_step(y - 1.635F - 0.75F * z));
}

Color outfit_color(const std::array<float, 4>& place, uint32_t actor)
{
    constexpr std::array<Color, 4> shirts{
        {{0.8F, 0.22F, 0.18F}, {0.15F, 0.55F, 0.42F}, {0.9F, 0.68F, 0.16F}, {0.48F, 0.32F, 0.7F}}};
    constexpr std::array<Color, 3> skins{{{0.87F, 0.66F, 0.53F}, {0.55F, 0.37F, 0.26F}, {0.76F, 0.56F, 0.4F}}};
    const auto [x, y, z, arm] = place;
    const Color& skin = skins[actor % skins.size()];
    const Color& shirt = shirts[actor % shirts.size()];
    const Color pale{0.93F, 0.9F, 0.84F};
    if (arm > 0.05F)
        return mix(mix(shirt, pale, soft_step(arm - 0.3F, 0.01F)), skin, soft_step(arm - 0.38F, 0.01F));
    if (y > 1.53F)
        return head_color(x, y, z, skin);
    if (y > 1) {
        const Color striped = mix(shirt, pale, soft_step(std::sin(y * 70) - 0.55F, 0.4F) * soft_step(1.38F - y));
        return mix(striped, skin, soft_step(y - 1.485F + 0.5F * z) * soft_step(0.085F - std::abs(x)));
    }
    const float weave = 0.5F + 0.25F * std::sin(y * 90 + 40 * x) + 0.25F * std::sin(z * 60 + 3 * std::sin(y * 17));
    const Color jeans = mix({0.16F, 0.25F, 0.44F}, {0.25F, 0.36F, 0.57F}, weave);
    const Color shoe = mix(pale, {0.3F, 0.22F, 0.17F}, soft_step(y - 0.022F));
    return mix(mix(shoe, jeans, soft_step(y - 0.095F)), {0.22F, 0.14F, 0.09F}, soft_step(y - 0.965F));
}

std::vector<std::array<float, 4>> standard_figure(const Mesh& mesh)
{
    const std::optional<Humanoid> humanoid = find_humanoid(rest_pose_of(mesh.joints));
    const auto upright = [&](const Point& point) -> Eigen::Vector3f {
        return ((humanoid ? humanoid->axes : Eigen::Matrix3d::Identity()).transpose() * point_to_vector(point))
            .cast<float>();
    };
    Eigen::AlignedBox3f box;
    for (const Vertex& vertex : mesh.vertices)
        box.extend(upright(vertex.position));
    const Eigen::Vector3f origin(box.center().x(), box.min().y(), upright(mesh.joints[0].position).z());
    const float scale = 1.75F / std::max(box.sizes().y(), 1e-3F);
    const std::vector<int> roles = humanoid ? vertex_roles(mesh, *humanoid) : std::vector<int>(mesh.vertices.size());

    std::vector<std::array<float, 4>> figure;
    for (size_t index = 0; index < mesh.vertices.size(); ++index) {
        const Eigen::Vector3f position = upright(mesh.vertices[index].position);
        const int shoulder = roles[index] >= joint_right_collar ? joint_right_shoulder : joint_left_shoulder;
        float arm = 0;
        if (humanoid && roles[index] >= shoulder && roles[index] <= shoulder + 2) {
            const Eigen::Vector3f start = upright(mesh.joints[humanoid->joints[shoulder]].position);
            const Eigen::Vector3f reach = upright(mesh.joints[humanoid->joints[shoulder + 2]].position) - start;
            arm = (position - start).dot(reach) / reach.squaredNorm();
        }
        const Eigen::Vector3f place = (position - origin) * scale;
        figure.push_back({place.x(), place.y(), place.z(), arm});
    }
    return figure;
}

/// The share of a texture that one pixel of a triangle covers.
float texture_footprint(const Appearance::Face& face, const Triangle& corners,
                        const std::vector<ProjectedVertex>& image)
{
    const auto& [a, b, c] = face.uv;
    const auto edge = [&](int corner, int32_t ProjectedVertex::*axis) {
        return static_cast<float>(image[corners[corner]].*axis - image[corners[0]].*axis) / (1 << subpixel_bits);
    };
    return std::abs(((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) /
                    (edge(1, &ProjectedVertex::x) * edge(2, &ProjectedVertex::y) -
                     edge(1, &ProjectedVertex::y) * edge(2, &ProjectedVertex::x)));
}

template <class Values>
auto interpolated(const Values& values, const Triangle& corners, const std::array<float, 3>& weights)
{
    typename Values::value_type sum{};
    for (int corner = 0; corner < 3; ++corner)
        for (size_t axis = 0; axis < sum.size(); ++axis)
            sum[axis] += weights[corner] * values[corners[corner]][axis];
    return sum;
}

} // namespace

Wardrobe::Wardrobe(const Mesh& mesh, const Appearance& appearance) : mesh_(mesh), appearance_(appearance)
{
    for (const Appearance::Material& material : appearance.materials)
        textures_.emplace_back(material.image);
    if (std::ranges::all_of(textures_, &Texture::empty))
        figure_ = standard_figure(mesh);
}

Color Wardrobe::color_at(const Surface& surface, const Raster& raster, int32_t triangle,
                         const std::array<float, 3>& weights) const
{
    const Surface::Actor& actor = surface.actor_of(triangle);
    const uint32_t own = triangle - actor.first_triangle;
    if (!figure_.empty())
        return outfit_color(interpolated(figure_, mesh_.triangles[own], weights), actor.id);
    const Appearance::Face& face = appearance_.faces[own];
    if (textures_[face.material].empty())
        return appearance_.materials[face.material].color;
    const auto [u, v] = interpolated(face.uv, {0, 1, 2}, weights);
    return textures_[face.material].sample(u, v,
                                           texture_footprint(face, surface.triangles[triangle], raster.vertices()));
}

void Wardrobe::paint(const Surface& surface, std::span<const std::array<float, 3>> normals, const Raster& raster,
                     PlaneView<Rgb> view) const
{
    const Rect bounds = raster.bounds();
    for (int y = bounds.y; y < bounds.y + bounds.height; ++y)
        for (int x = bounds.x; x < bounds.x + bounds.width; ++x) {
            const int32_t triangle = raster.triangle(x, y);
            if (triangle == no_triangle)
                continue;
            const std::array<float, 3> weights = raster.weights(surface, x, y);
            const std::array<float, 3> normal = interpolated(normals, surface.triangles[triangle], weights);
            view(x, y) = to_rgb(color_at(surface, raster, triangle, weights),
                                0.86F + 0.08F * normal[0] + 0.2F * normal[1] + 0.12F * normal[2]);
        }
}

} // namespace dm
