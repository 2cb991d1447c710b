#include "model/motion/mesh_import.h"

#include "model/motion/imported_scene.h"

#include <utility>

namespace dm {
namespace {

constexpr int import_position_bits = 12;
constexpr int import_weight_step = DM_WEIGHT_ONE / 32;

struct LooseVertex {
    Eigen::Vector3d position = Eigen::Vector3d::Zero();
    std::vector<std::pair<double, int>> influences; ///< weight and joint
};

Point rounded_position(const Eigen::Vector3d& metres)
{
    if (!metres.allFinite())
        fail_data("a vertex or weight is not a finite number");
    Point point{};
    for (int axis = 0; axis < 3; ++axis)
        point[axis] = static_cast<int32_t>(to_fixed(metres[axis], import_position_bits, 1 << 24) *
                                           (DM_METRE >> import_position_bits));
    return point;
}

/// Keeps the strongest influences, in the order of their joints.
Vertex rounded_vertex(LooseVertex loose)
{
    auto& influences = loose.influences;
    std::ranges::sort(influences, std::greater{});
    influences.resize(std::min<size_t>(influences.size(), DM_INFLUENCES));
    std::ranges::sort(influences, {}, &std::pair<double, int>::second);
    double total = 0;
    for (const auto& influence : influences)
        total += influence.first;

    Vertex vertex{rounded_position(loose.position), {}, {}};
    double sum = 0;
    int given = 0;
    int slot = 0;
    for (const auto& [weight, joint] : influences) {
        sum += weight;
        const auto reached =
            static_cast<int>(std::lround(sum / total * DM_WEIGHT_ONE / import_weight_step)) * import_weight_step;
        if (reached == given)
            continue;
        vertex.joints[slot] = static_cast<uint16_t>(joint);
        vertex.weights[slot++] = static_cast<uint16_t>(reached - std::exchange(given, reached));
    }
    return vertex;
}

/// The vertices in the file's rest pose.
std::vector<Vertex> rest_vertices(const ImportedScene& file, const ImportedScene::Node& owner, const aiMesh& mesh)
{
    const auto stored = [&](unsigned index) {
        return Eigen::Vector3d(mesh.mVertices[index].x, mesh.mVertices[index].y, mesh.mVertices[index].z);
    };
    std::vector<LooseVertex> loose(mesh.mNumVertices);
    for (const aiBone* bone : std::span(mesh.mBones, mesh.mNumBones)) {
        const int node = file.find_node(bone->mName);
        if (node < 0)
            fail_data("the skin follows the joint ", bone->mName.C_Str(), ", which is not in the scene");
        const Eigen::Affine3d transform = file.nodes()[node].world * to_affine(bone->mOffsetMatrix);
        for (const aiVertexWeight& weight : std::span(bone->mWeights, bone->mNumWeights))
            if (weight.mWeight > 0 && weight.mVertexId < loose.size()) {
                loose[weight.mVertexId].position += weight.mWeight * (transform * stored(weight.mVertexId));
                loose[weight.mVertexId].influences.emplace_back(weight.mWeight, file.nodes()[node].joint);
            }
    }
    std::vector<Vertex> vertices;
    for (unsigned index = 0; index < loose.size(); ++index) {
        LooseVertex& vertex = loose[index];
        if (vertex.influences.empty())
            vertex = {owner.world * stored(index), {{1, owner.joint}}};
        double total = 0;
        for (const auto& influence : vertex.influences)
            total += influence.first;
        vertex.position /= total;
        vertices.push_back(rounded_vertex(std::move(vertex)));
    }
    return vertices;
}

Appearance::Material import_material(const Asset& asset, const aiScene& scene, const aiMaterial& source)
{
    Appearance::Material material;
    if (aiColor3D color; source.Get(AI_MATKEY_COLOR_DIFFUSE, color) == aiReturn_SUCCESS)
        material.color = {color.r, color.g, color.b};
    aiString path;
    if (source.GetTexture(aiTextureType_DIFFUSE, 0, &path) != aiReturn_SUCCESS)
        return material;
    if (const aiTexture* embedded = scene.GetEmbeddedTexture(path.C_Str())) {
        const auto* data = reinterpret_cast<const uint8_t*>(embedded->pcData);
        material.image.assign(data, data + (embedded->mHeight == 0 ? embedded->mWidth : 0));
    } else if (asset.open_beside) {
        material.image = asset.open_beside(path.C_Str()).value_or(Bytes{});
    }
    return material;
}

/// Joins the vertices that files repeat along texture seams, and numbers them in the order of their first use.
class MeshBuilder {
public:
    void add(const aiMesh& source, const std::vector<Vertex>& vertices)
    {
        for (const aiFace& face : std::span(source.mFaces, source.mNumFaces)) {
            if (face.mNumIndices != 3)
                continue;
            Triangle triangle{};
            Appearance::Face look{source.mMaterialIndex};
            for (int corner = 0; corner < 3; ++corner) {
                triangle[corner] = number_of(vertices.at(face.mIndices[corner]));
                if (const aiVector3D* uv = source.mTextureCoords[0])
                    look.uv[corner] = {uv[face.mIndices[corner]].x, uv[face.mIndices[corner]].y};
            }
            mesh.triangles.push_back(triangle);
            faces.push_back(look);
        }
        if (mesh.triangles.size() > max_triangles)
            fail_data("it has more than ", max_triangles, " triangles: simplify it first");
    }

    Mesh mesh;
    std::vector<Appearance::Face> faces;

private:
    uint32_t number_of(const Vertex& vertex)
    {
        const auto [entry, is_new] =
            numbers_.try_emplace({vertex.position, vertex.joints, vertex.weights}, mesh.vertices.size());
        if (is_new)
            mesh.vertices.push_back(vertex);
        return entry->second;
    }

    std::map<std::tuple<Point, decltype(Vertex::joints), decltype(Vertex::weights)>, uint32_t> numbers_;
};

} // namespace

Mesh import_mesh(const Asset& asset, Appearance* appearance)
{
    const ImportedScene file(asset);
    const aiScene& scene = file.scene();
    MeshBuilder builder;
    try {
        for (const RestJoint& joint : file.rest())
            builder.mesh.joints.push_back({joint.name, joint.parent, rounded_position(joint.position)});
        for (const ImportedScene::Node& node : file.nodes())
            for (const unsigned index : std::span(node.source->mMeshes, node.source->mNumMeshes))
                builder.add(*scene.mMeshes[index], rest_vertices(file, node, *scene.mMeshes[index]));
        builder.mesh.validate();
    } catch (const Error& error) {
        fail_data(asset.name, ": ", error.what());
    }
    if (appearance) {
        *appearance = {{}, std::move(builder.faces)};
        for (const aiMaterial* material : std::span(scene.mMaterials, scene.mNumMaterials))
            appearance->materials.push_back(import_material(asset, scene, *material));
    }
    return std::move(builder.mesh);
}

} // namespace dm
