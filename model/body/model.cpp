#include "model/body/model.h"

#include "model/body/records.h"

#include <algorithm>

namespace dm {
namespace {

constexpr const char* model_label = "the proxy model";

void check_model_totals(size_t vertices, size_t triangles)
{
    if (vertices > max_vertices || triangles > max_triangles)
        fail_data(model_label, " is over the limit of ", max_vertices, " vertices and ", max_triangles, " triangles");
}

Mesh mesh_from_records(ByteSpan data, const DMModel& header, const DMBody& body)
{
    Mesh mesh;
    for (const DMJoint& joint :
         read_records<DMJoint>(data, body.joints_offset, body.joint_count, header.joint_size, max_joints, model_label))
        mesh.joints.push_back({record_name(joint.name), joint.parent, std::to_array(joint.position)});
    for (const DMVertex& vertex : read_records<DMVertex>(data, body.vertices_offset, body.vertex_count,
                                                         header.vertex_size, max_vertices, model_label))
        mesh.vertices.push_back(
            {std::to_array(vertex.position), std::to_array(vertex.joints), std::to_array(vertex.weights)});
    mesh.triangles = read_records<Triangle>(data, body.triangles_offset, body.triangle_count, sizeof(Triangle),
                                            max_triangles, model_label);
    return mesh;
}

/// Appends the mesh's arrays, and notes in `body` where they are.
void append_mesh_records(const Mesh& mesh, DMBody& body, Bytes& data)
{
    static_assert(sizeof(Vertex) == sizeof(DMVertex));
    ByteWriter writer(data);
    body.kind = DM_BODY_MESH;
    body.joint_count = static_cast<uint32_t>(mesh.joints.size());
    body.joints_offset = static_cast<uint32_t>(data.size());
    for (const Joint& joint : mesh.joints) {
        DMJoint stored{{}, joint.parent, {joint.position[0], joint.position[1], joint.position[2]}};
        joint.name.copy(stored.name, DM_NAME_SIZE - 1);
        writer.fixed(stored);
    }
    body.vertex_count = static_cast<uint32_t>(mesh.vertices.size());
    body.vertices_offset = static_cast<uint32_t>(data.size());
    for (const Vertex& vertex : mesh.vertices)
        writer.fixed(vertex);
    body.triangle_count = static_cast<uint32_t>(mesh.triangles.size());
    body.triangles_offset = static_cast<uint32_t>(data.size());
    for (const Triangle& triangle : mesh.triangles)
        writer.fixed(triangle);
}

} // namespace

std::shared_ptr<const Mesh> Body::build() const
{
    return mesh ? mesh : std::make_shared<const Mesh>(human_mesh(shape));
}

bool Body::operator==(const Body& other) const
{
    return id == other.id && (mesh && other.mesh ? *mesh == *other.mesh : !mesh && !other.mesh && shape == other.shape);
}

const Body* Model::find(uint32_t id) const
{
    const auto found = std::ranges::find(bodies, id, &Body::id);
    return found == bodies.end() ? nullptr : &*found;
}

void Model::validate() const
{
    if (bodies.size() > max_actors)
        fail_data(model_label, " has ", bodies.size(), " bodies, over the limit of ", max_actors);
    size_t vertices = 0;
    size_t triangles = 0;
    for (const Body& body : bodies) {
        if (find(body.id) != &body)
            fail_data(model_label, " has two bodies with id ", body.id);
        if (body.mesh) {
            body.mesh->validate();
            check_model_totals(vertices += body.mesh->vertices.size(), triangles += body.mesh->triangles.size());
        } else {
            check_shape(body.shape);
        }
    }
}

Model Model::from_side_data(ByteSpan data)
{
    Model model;
    if (data.empty())
        return model;
    const auto header = ByteReader(data, model_label).fixed<DMModel>();
    size_t vertices = 0;
    size_t triangles = 0;
    for (const DMBody& stored :
         read_records<DMBody>(data, header.header_size, header.body_count, header.body_size, max_actors, model_label)) {
        check_model_totals(vertices += stored.vertex_count, triangles += stored.triangle_count);
        if (stored.kind == DM_BODY_BUILT_IN)
            model.bodies.push_back({stored.id, std::to_array(stored.shape)});
        else if (stored.kind == DM_BODY_MESH)
            model.bodies.push_back(
                {stored.id, default_shape, std::make_shared<const Mesh>(mesh_from_records(data, header, stored))});
        else
            fail_data(model_label, " has a body of the unknown kind ", stored.kind);
    }
    model.validate();
    return model;
}

Bytes Model::to_side_data() const
{
    validate();
    Bytes data;
    if (bodies.empty())
        return data;
    ByteWriter(data).fixed(DMModel{sizeof(DMModel), sizeof(DMBody), sizeof(DMJoint), sizeof(DMVertex),
                                   static_cast<uint32_t>(bodies.size())});
    data.resize(sizeof(DMModel) + bodies.size() * sizeof(DMBody));
    for (size_t index = 0; index < bodies.size(); ++index) {
        DMBody stored{};
        stored.id = bodies[index].id;
        if (bodies[index].mesh)
            append_mesh_records(*bodies[index].mesh, stored, data);
        else
            std::ranges::copy(bodies[index].shape, stored.shape);
        std::memcpy(data.data() + sizeof(DMModel) + index * sizeof(DMBody), &stored, sizeof stored);
    }
    return data;
}

bool ModelCache::update(ByteSpan side_data)
{
    if (side_data.size() == side_data_.size() &&
        (side_data.empty() || std::memcmp(side_data.data(), side_data_.data(), side_data.size()) == 0))
        return false;
    Model model = Model::from_side_data(side_data);
    std::vector<std::shared_ptr<const Mesh>> meshes;
    for (const Body& body : model.bodies) {
        const Body* old = model_.find(body.id);
        meshes.push_back(old && *old == body ? mesh(body.id) : body.build());
    }
    side_data_.assign(side_data.begin(), side_data.end());
    model_ = std::move(model);
    meshes_ = std::move(meshes);
    return true;
}

const std::shared_ptr<const Mesh>& ModelCache::mesh(uint32_t id) const
{
    static const std::shared_ptr<const Mesh> default_mesh = Body{}.build();
    const Body* body = model_.find(id);
    return body ? meshes_[body - model_.bodies.data()] : default_mesh;
}

} // namespace dm
