#include "avcodec/common/model_coder.h"

#include "avcodec/common/proxy_syntax.h"

#include <optional>

namespace dm {
namespace {

enum BodyCoding { body_built_in, body_new_mesh, body_earlier_mesh, body_neighbours_mesh };

/// So that a few bytes cannot buy a huge mesh. Scanned and drawn meshes have under one vertex or triangle a byte.
constexpr size_t free_elements = 4096;
constexpr size_t elements_per_byte = 16;

/// The latest edges at each vertex that only one triangle has so far.
class OpenEdges {
public:
    static constexpr size_t capacity = 4;

    /// A triangle (other, vertex, opposite) waits for a neighbour with the edge from the vertex to `other`.
    struct Edge {
        uint32_t other, opposite;
    };

    explicit OpenEdges(size_t vertex_count) : lists_(vertex_count) {}

    [[nodiscard]] std::span<const Edge> from(uint32_t vertex) const
    {
        return std::span(lists_[vertex].edges).first(lists_[vertex].count);
    }

    /// Closes the edge from `from` to `to` and returns the corner across it, or else opens it.
    std::optional<uint32_t> add(uint32_t from, uint32_t to, uint32_t opposite)
    {
        List& own = lists_[from];
        for (size_t index = 0; index < own.count; ++index)
            if (const Edge edge = own.edges[index]; edge.other == to) {
                std::shift_left(own.edges.begin() + index, own.edges.end(), 1);
                --own.count;
                return edge.opposite;
            }
        List& twin = lists_[to];
        std::shift_right(twin.edges.begin(), twin.edges.end(), 1);
        twin.edges[0] = {from, opposite};
        twin.count = std::min(twin.count + 1, capacity);
        return std::nullopt;
    }

private:
    struct List {
        std::array<Edge, capacity> edges{};
        size_t count = 0;
    };

    std::vector<List> lists_;
};

/// Triangles go first, so that each vertex can be predicted from those it is joined to.
template <class Coder>
class MeshSyntax {
public:
    MeshSyntax(Coder& coder, Mesh& mesh)
        : coder_(coder), mesh_(mesh), edges_(mesh.vertices.size()), bases_(mesh.vertices.size())
    {
    }

    void code()
    {
        uint32_t position_bits = 0;
        uint32_t weight_bits = 0;
        for (const Vertex& vertex : mesh_.vertices) {
            position_bits |= vertex.position[0] | vertex.position[1] | vertex.position[2];
            weight_bits |= vertex.weights[0] | vertex.weights[1] | vertex.weights[2];
        }
        position_shift_ = code_at_most(coder_, common_shift(position_bits), sizes_, 15, "shift");
        weight_shift_ = code_at_most(coder_, common_shift(weight_bits), sizes_, 15, "shift");
        code_joints();
        Triangle before{};
        for (Triangle& triangle : mesh_.triangles) {
            code_triangle(triangle, before);
            before = triangle;
        }
        for (uint32_t index = 0; index < mesh_.vertices.size(); ++index)
            code_vertex(index);
    }

private:
    void code_joints()
    {
        const Joint origin;
        for (int index = 0; index < std::ssize(mesh_.joints); ++index) {
            Joint& joint = mesh_.joints[index];
            code_name(coder_, joint.name, (index > 0 ? mesh_.joints[index - 1] : origin).name, sizes_);
            if (index > 0)
                joint.parent =
                    index - 1 -
                    static_cast<int>(code_at_most(coder_, index - 1 - joint.parent, parents_, index - 1, "parent"));
            for (int axis = 0; axis < 3; ++axis)
                code_change(coder_, joint.position[axis],
                            (index > 0 ? mesh_.joints[joint.parent] : origin).position[axis], offsets_);
        }
    }

    void code_triangle(Triangle& triangle, const Triangle& before)
    {
        for (int corner = 0; corner < 3; ++corner) {
            // The first vertex not used yet, then the ends of open edges, then the corners of the last triangle.
            std::array<uint32_t, 4 + OpenEdges::capacity> guesses{unused_};
            size_t count = 1;
            for (const OpenEdges::Edge& edge :
                 corner > 0 ? edges_.from(triangle[corner - 1]) : std::span<const OpenEdges::Edge>{})
                guesses[count++] = edge.other;
            const size_t open = count - 1;
            for (const uint32_t vertex : before)
                guesses[count++] = vertex;
            size_t choice = 0;
            while (choice < count && !coder_.code(triangle[corner] == guesses[choice], hits_[corner][open][choice]))
                ++choice;
            if (choice < count)
                triangle[corner] = guesses[choice];
            else
                code_change(coder_, triangle[corner], corner > 0 ? triangle[corner - 1] : before[0], jumps_[corner]);
            if (triangle[corner] >= mesh_.vertices.size())
                fail_data("a triangle of the proxy's mesh has a corner that does not exist");
            unused_ = std::max(unused_, triangle[corner] + 1);
        }
        for (int corner = 0; corner < 3; ++corner) {
            const uint32_t a = triangle[(corner + 1) % 3];
            const uint32_t b = triangle[(corner + 2) % 3];
            const std::optional<uint32_t> across = edges_.add(a, b, triangle[corner]);
            Base& base = bases_[triangle[corner]];
            if (across && std::max({a, b, *across}) < triangle[corner] && base.kind < Base::parallelogram)
                base = {Base::parallelogram, a, b, *across};
            else if (std::min(a, b) < triangle[corner] && base.kind == Base::previous)
                base = {Base::neighbour, std::min(a, b)};
        }
    }

    void code_vertex(uint32_t index)
    {
        const Base& base = bases_[index];
        const Vertex near = index == 0 ? Vertex{} : mesh_.vertices[base.kind == Base::previous ? index - 1 : base.a];
        Vertex& vertex = mesh_.vertices[index];
        // A long first error foretells long second and third ones.
        size_t context = 0;
        for (int axis = 0; axis < 3; ++axis) {
            int64_t predicted = near.position[axis] >> position_shift_;
            if (base.kind == Base::parallelogram)
                predicted +=
                    (int64_t{mesh_.vertices[base.b].position[axis]} - mesh_.vertices[base.across].position[axis]) >>
                    position_shift_;
            int32_t value = vertex.position[axis] >> position_shift_;
            code_change(coder_, value, predicted, positions_[base.kind][context]);
            vertex.position[axis] = value << position_shift_;
            context = 1 + std::min<size_t>(std::bit_width(static_cast<uint64_t>(std::abs(value - predicted))), 10);
        }
        const bool same_joints = coder_.code(vertex.joints == near.joints, same_joints_[near.weights[1] != 0]);
        int left = DM_WEIGHT_ONE;
        for (int slot = 0; slot < DM_INFLUENCES; ++slot) {
            uint16_t weight = vertex.weights[slot] >> weight_shift_;
            if (left != 0 && slot + 1 < DM_INFLUENCES)
                code_change(coder_, weight, std::min<int>(near.weights[slot], left) >> weight_shift_,
                            weights_[same_joints][near.weights[slot] >= left]);
            vertex.weights[slot] =
                static_cast<uint16_t>(left != 0 && slot + 1 < DM_INFLUENCES ? weight << weight_shift_ : left);
            left -= vertex.weights[slot];
            if (same_joints)
                vertex.joints[slot] = near.joints[slot];
            else
                code_change(coder_, vertex.joints[slot], vertex.weights[slot] == 0 ? 0 : near.joints[slot],
                            joints_[slot][vertex.weights[slot] == 0]);
        }
    }

    /// The earlier vertices that predict one.
    struct Base {
        enum Kind { previous, neighbour, parallelogram } kind = previous;
        uint32_t a = 0, b = 0, across = 0;
    };

    Coder& coder_;
    Mesh& mesh_;
    OpenEdges edges_;
    std::vector<Base> bases_;
    uint32_t unused_ = 0;
    uint32_t position_shift_ = 0;
    uint32_t weight_shift_ = 0;
    AdaptiveNumber sizes_, parents_, offsets_;
    std::array<std::array<std::array<AdaptiveBit, 4 + OpenEdges::capacity>, 1 + OpenEdges::capacity>, 3> hits_;
    std::array<AdaptiveNumber, 3> jumps_;
    std::array<std::array<AdaptiveNumber, 12>, 3> positions_;
    std::array<AdaptiveBit, 2> same_joints_;
    std::array<std::array<AdaptiveNumber, 2>, 2> weights_;
    std::array<std::array<AdaptiveNumber, 2>, DM_INFLUENCES> joints_;
};

template <class Coder>
class ModelSyntax {
public:
    ModelSyntax(Coder& coder, size_t max_elements) : coder_(coder), max_elements_(max_elements) {}

    /// The vertices and triangles of the meshes that were coded.
    [[nodiscard]] size_t elements() const { return max_vertices - vertices_left_ + max_triangles - triangles_left_; }

    void code(Model& model, const Model& before)
    {
        model.bodies.resize(code_at_most(coder_, model.bodies.size(), sizes_, max_actors, "body count"));
        const Body* neighbour = nullptr;
        for (Body& body : model.bodies) {
            code_change(coder_, body.id, 0, sizes_);
            code_body(body, before.find(body.id), neighbour);
            neighbour = &body;
        }
    }

private:
    void code_body(Body& body, const Body* earlier, const Body* neighbour)
    {
        const auto has_mesh_of = [&](const Body* other) { return other && other->mesh && *other->mesh == *body.mesh; };
        const BodyCoding best = !body.mesh               ? body_built_in
                                : has_mesh_of(earlier)   ? body_earlier_mesh
                                : has_mesh_of(neighbour) ? body_neighbours_mesh
                                                         : body_new_mesh;
        const uint32_t coding = code_at_most(coder_, best, sizes_, body_neighbours_mesh, "kind of body");
        if (coding == body_built_in) {
            for (size_t index = 0; index < body.shape.size(); ++index)
                code_change(coder_, body.shape[index], earlier ? earlier->shape[index] : DM_SHAPE_ONE, shape_);
        } else if (coding == body_new_mesh) {
            body.mesh = code_mesh(body.mesh ? *body.mesh : Mesh{});
        } else {
            const Body* source = coding == body_earlier_mesh ? earlier : neighbour;
            if (!source || !source->mesh)
                fail_data("the model chunk repeats a mesh that was never sent");
            body.mesh = source->mesh;
        }
    }

    std::shared_ptr<const Mesh> code_mesh(Mesh mesh)
    {
        mesh.joints.resize(code_at_most(coder_, mesh.joints.size(), sizes_, max_joints, "joint count"));
        const size_t vertices = code_at_most(coder_, mesh.vertices.size(), sizes_, vertices_left_, "vertex count");
        const size_t triangles = code_at_most(coder_, mesh.triangles.size(), sizes_, triangles_left_, "triangle count");
        vertices_left_ -= vertices;
        triangles_left_ -= triangles;
        if (elements() > max_elements_)
            fail_data("the model chunk claims ", elements(), " vertices and triangles, and has room for ",
                      max_elements_);
        mesh.vertices.resize(vertices);
        mesh.triangles.resize(triangles);
        MeshSyntax(coder_, mesh).code();
        return std::make_shared<const Mesh>(std::move(mesh));
    }

    Coder& coder_;
    size_t max_elements_;
    AdaptiveNumber sizes_, shape_;
    size_t vertices_left_ = max_vertices;
    size_t triangles_left_ = max_triangles;
};

} // namespace

Bytes encode_model(const Model& model, const Model& before)
{
    RangeEncoder coder;
    Model copy = model;
    ModelSyntax syntax(coder, SIZE_MAX);
    syntax.code(copy, before);
    Bytes payload = coder.finish();
    // The range decoder reads zeros past the end anyway.
    if (syntax.elements() > free_elements + elements_per_byte * payload.size())
        payload.resize((syntax.elements() - free_elements + elements_per_byte - 1) / elements_per_byte);
    return payload;
}

Model decode_model(ByteSpan payload, const Model& before)
{
    RangeDecoder coder(payload);
    Model model;
    ModelSyntax(coder, free_elements + elements_per_byte * payload.size()).code(model, before);
    model.validate();
    return model;
}

} // namespace dm
