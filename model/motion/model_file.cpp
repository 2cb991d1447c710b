#include "model/motion/model_file.h"

#include "model/motion/mesh_import.h"
#include "model/text_file.h"

#include <nlohmann/json.hpp>
#include <utility>

namespace dm {
namespace {

using ModelJson = nlohmann::json;

/// The library would wrap a number that does not fit.
template <class Integer>
Integer integer_from_json(const ModelJson& value)
{
    if (!value.is_number_integer() || !std::in_range<Integer>(value.get<int64_t>()))
        fail_data(value.dump().substr(0, 40), " is not a whole number in range");
    return value.get<Integer>();
}

template <class Integer, size_t count>
void fill_from_json(const ModelJson& list, std::array<Integer, count>& values)
{
    if (!list.is_array() || list.size() != count)
        fail_data(list.dump().substr(0, 40), " is not a list of ", count, " numbers");
    std::ranges::transform(list, values.begin(), integer_from_json<Integer>);
}

Mesh mesh_from_json(const ModelJson& json)
{
    Mesh mesh;
    for (const ModelJson& joint : json.at("joints")) {
        mesh.joints.push_back({joint.at("name").get<std::string>(), integer_from_json<int>(joint.at("parent"))});
        fill_from_json(joint.at("position"), mesh.joints.back().position);
    }
    for (const ModelJson& stored : json.at("vertices")) {
        Vertex& vertex = mesh.vertices.emplace_back();
        fill_from_json(stored.at(0), vertex.position);
        fill_from_json(stored.at(1), vertex.joints);
        fill_from_json(stored.at(2), vertex.weights);
    }
    for (const ModelJson& triangle : json.at("triangles"))
        fill_from_json(triangle, mesh.triangles.emplace_back());
    return mesh;
}

BodyShape shape_from_json(const ModelJson& json)
{
    BodyShape shape = default_shape;
    for (const auto& item : json.items()) {
        const auto* name = std::ranges::find(shape_names, item.key());
        if (name == shape_names.end())
            fail_data("the built-in body has no proportion named '", item.key(), "'");
        shape[name - shape_names.begin()] =
            static_cast<int32_t>(to_fixed(item.value().get<double>() * DM_SHAPE_ONE, 0, INT32_MAX));
    }
    return shape;
}

Model model_from_json(const ModelJson& json)
{
    Model model;
    for (const ModelJson& stored : json.at("bodies")) {
        for (const auto& item : stored.items())
            if (item.key() != "id" && item.key() != "shape" && item.key() != "mesh")
                fail_data("a body has the unknown key '", item.key(), "': expected id, and shape or mesh");
        Body body{integer_from_json<uint32_t>(stored.value("id", ModelJson(model.bodies.size())))};
        if (stored.contains("mesh"))
            body.mesh = std::make_shared<const Mesh>(mesh_from_json(stored["mesh"]));
        else if (stored.contains("shape"))
            body.shape = shape_from_json(stored["shape"]);
        model.bodies.push_back(std::move(body));
    }
    model.validate();
    return model;
}

ModelHistory history_from_json(const ModelJson& json)
{
    if (!json.contains("depthmovie_model") || json["depthmovie_model"] != 1)
        fail_data("expected \"depthmovie_model\": 1");
    ModelHistory history{{0, model_from_json(json)}};
    for (const ModelJson& change : json.value("changes", ModelJson::array())) {
        const auto time = change.at("time").get<double>();
        if (time <= history.back().time)
            fail_data("the change at ", time, " s is not later than the one before it");
        history.push_back({time, model_from_json(change)});
    }
    return history;
}

ModelJson bodies_to_json(const Model& model)
{
    ModelJson bodies = ModelJson::array();
    for (const Body& body : model.bodies) {
        ModelJson& stored = bodies.emplace_back(ModelJson{{"id", body.id}});
        if (!body.mesh) {
            for (size_t index = 0; index < shape_names.size(); ++index)
                stored["shape"][std::string(shape_names[index])] =
                    static_cast<double>(body.shape[index]) / DM_SHAPE_ONE;
            continue;
        }
        ModelJson& mesh = stored["mesh"];
        for (const Joint& joint : body.mesh->joints)
            mesh["joints"].push_back({{"name", joint.name}, {"parent", joint.parent}, {"position", joint.position}});
        for (const Vertex& vertex : body.mesh->vertices)
            mesh["vertices"].push_back({vertex.position, vertex.joints, vertex.weights});
        mesh["triangles"] = body.mesh->triangles;
    }
    return bodies;
}

} // namespace

ModelHistory import_model(const Asset& asset)
{
    if (asset.extension() != ".json")
        return {{0, {{{0, default_shape, std::make_shared<const Mesh>(import_mesh(asset))}}}}};
    const std::string text = decode_text(asset.bytes, asset.name);
    try {
        // Copying and printing JSON recurse, so deep nesting would overflow the stack.
        return history_from_json(ModelJson::parse(text, [](int depth, ModelJson::parse_event_t, ModelJson&) {
            if (depth > 16)
                fail_data("it is nested too deeply");
            return true;
        }));
    } catch (const std::exception& error) {
        fail_data(asset.name, ": ", error.what());
    }
}

std::string write_model_file(const ModelHistory& history)
{
    ModelJson json{{"depthmovie_model", 1}, {"bodies", bodies_to_json(history.at(0).model)}};
    for (const TimedModel& change : std::span(history).subspan(1))
        json["changes"].push_back({{"time", change.time}, {"bodies", bodies_to_json(change.model)}});
    return json.dump(-1, ' ', false, ModelJson::error_handler_t::replace) + '\n';
}

} // namespace dm
