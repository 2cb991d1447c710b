// YAML and XML as OpenCV writes them, and TOML.

#include "model/calibration/document.h"
#include "model/text_file.h"

#include <algorithm>
#include <pugixml.hpp>
#include <toml++/toml.h>
#include <yaml-cpp/yaml.h>

namespace dm::calibration {
namespace {

Value container(bool is_map, int line, int depth, std::string_view file)
{
    if (depth > max_nesting)
        fail_data(file, ":", line, ": values are nested more than ", max_nesting, " deep");
    return {is_map ? Value::Kind::map : Value::Kind::list, line, 0, {}, {}, {}};
}

void add_member(Value& map, std::string_view key, Value member)
{
    member.key = key;
    map.children.push_back(std::move(member));
}

/// `budget` stops aliases from blowing a small file up.
Value from_yaml(const YAML::Node& node, int depth, std::string_view file, size_t& budget)
{
    const int line = node.Mark().line + 1;
    const size_t cost = 1 + (node.IsScalar() ? node.Scalar().size() : 0);
    if (cost > budget)
        fail_data(file, ":", line, ": its aliases repeat too much");
    budget -= cost;
    if (node.IsScalar())
        return Value::untyped(node.Scalar(), line);
    if (node.IsNull())
        return {Value::Kind::null, line, 0, {}, {}, {}};
    Value value = container(node.IsMap(), line, depth, file);
    for (const auto& child : node) {
        if (node.IsMap())
            add_member(value, child.first.Scalar().substr(0, 256), from_yaml(child.second, depth + 1, file, budget));
        else
            value.children.push_back(from_yaml(child, depth + 1, file, budget));
    }
    return value;
}

class XmlConverter {
public:
    XmlConverter(const std::string& text, std::string_view file) : file_(file)
    {
        for (size_t at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 1))
            line_ends_.push_back(static_cast<ptrdiff_t>(at));
    }

    [[nodiscard]] int line_at(ptrdiff_t offset) const
    {
        return static_cast<int>(std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin()) + 1;
    }

    /// Elements named _ and words of text are the items of a list.
    [[nodiscard]] Value convert(const pugi::xml_node& element, int depth) const
    {
        Value value = container(false, line_at(element.offset_debug()), depth, file_);
        bool has_elements = false;
        for (const pugi::xml_node& child : element.children()) {
            if (child.type() != pugi::node_element) {
                add_words(value, child);
                continue;
            }
            has_elements = true;
            add_member(value, child.name(), convert(child, depth + 1));
            if (value.children.back().key != "_")
                value.kind = Value::Kind::map;
        }
        return !has_elements && value.children.size() == 1 ? value.children[0] : value;
    }

private:
    void add_words(Value& list, const pugi::xml_node& text) const
    {
        for (const TextLine& line : split_lines(text.value(), file_))
            for (std::string_view word : line.words) {
                if (word.size() >= 2 && word.starts_with('"') && word.ends_with('"'))
                    word = word.substr(1, word.size() - 2);
                list.children.push_back(Value::untyped(word, line_at(text.offset_debug()) + line.number - 1));
            }
    }

    std::string_view file_;
    std::vector<ptrdiff_t> line_ends_;
};

Value from_toml(const toml::node& node, int depth, std::string_view file)
{
    const int line = static_cast<int>(node.source().begin.line);
    if (node.is_string())
        return {Value::Kind::text, line, 0, {}, node.as_string()->get(), {}};
    if (node.is_boolean())
        return {Value::Kind::boolean, line, node.as_boolean()->get() ? 1.0 : 0.0, {}, {}, {}};
    if (node.is_value())
        return {node.is_number() ? Value::Kind::number : Value::Kind::null, line, node.value_or(0.0), {}, {}, {}};
    Value value = container(node.is_table(), line, depth, file);
    if (const toml::array* array = node.as_array()) {
        for (const toml::node& item : *array)
            value.children.push_back(from_toml(item, depth + 1, file));
        return value;
    }
    for (const auto& [key, member] : *node.as_table())
        add_member(value, key.str(), from_toml(member, depth + 1, file));
    // toml++ sorts by key, but cameras go to views in the file's order.
    std::ranges::stable_sort(value.children, {}, &Value::line);
    return value;
}

} // namespace

Value parse_yaml(const std::string& text, std::string_view file)
{
    // OpenCV's "%YAML:1.0" is not YAML, and neither are the tabs that editors put in.
    std::string standard;
    for (const char letter : text)
        standard.append(letter == '\t' ? 4 : 1, letter == '\t' ? ' ' : letter);
    if (const size_t directive = standard.find("%YAML"); directive != std::string::npos)
        standard[directive] = '#';
    try {
        size_t budget = 2 * standard.size() + 4096;
        return from_yaml(YAML::Load(standard), 0, file, budget);
    } catch (const YAML::Exception& error) {
        fail_syntax(text, file, error.mark.line + 1, "not valid YAML: " + error.msg);
    }
}

Value parse_xml(const std::string& text, std::string_view file)
{
    const XmlConverter converter(text, file);
    pugi::xml_document document;
    const pugi::xml_parse_result result =
        document.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
    if (!result)
        fail_syntax(text, file, converter.line_at(result.offset), concat("not valid XML: ", result.description()));
    return converter.convert(document.document_element(), 0);
}

Value parse_toml(const std::string& text, std::string_view file)
{
    try {
        return from_toml(toml::parse(text), 0, file);
    } catch (const toml::parse_error& error) {
        fail_syntax(text, file, static_cast<int>(error.source().begin.line),
                    concat("not valid TOML: ", error.description()));
    }
}

} // namespace dm::calibration
