#include "model/calibration/document.h"

#include "model/names.h"
#include "model/text_file.h"

#include <algorithm>
#include <cmath>

namespace dm::calibration {
namespace {

using Kind = Value::Kind;

/// Such as the 0,001 of `"unit": 0,001` or `[0,001, 2]`, but not the 640,480 of `[640,480]`.
bool shows_decimal_comma(std::string_view line)
{
    const auto is_digit = [&](size_t at) { return at < line.size() && line[at] >= '0' && line[at] <= '9'; };
    const bool spaced_list = line.find(", ") != std::string_view::npos && line.find('.') == std::string_view::npos;
    for (size_t at = 1; at < line.size(); ++at) {
        if (line[at] != ',' || !is_digit(at - 1) || !is_digit(at + 1))
            continue;
        const size_t opening = line.find_last_of("[:=", at);
        const bool in_list = opening == std::string_view::npos || line[opening] == '[';
        if (!in_list || spaced_list || (line[at + 1] == '0' && is_digit(at + 2)))
            return true;
    }
    return false;
}

} // namespace

Value Value::untyped(std::string_view text, int line)
{
    const std::optional<double> parsed = parse_number(text);
    return {parsed ? Kind::number : Kind::text, line, parsed.value_or(0), {}, std::string(text), {}};
}

void fail_syntax(std::string_view text, std::string_view file, int line, std::string_view problem)
{
    for (int skipped = 1; skipped < line && !text.empty(); ++skipped)
        text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    text = text.substr(0, text.find('\n'));
    const auto mentions = [&](std::string_view words) { return problem.find(words) != std::string_view::npos; };
    const char* hint = "";
    if (mentions("backslash") || mentions("\\u"))
        hint = ". In a path, write / or \\\\ for each backslash";
    else if (mentions("UTF-8") || mentions("utf-8"))
        hint = ". Save the file as UTF-8";
    else if (text.find("\u201c") != std::string_view::npos)
        hint = ". Use straight quotes";
    else if (shows_decimal_comma(text))
        hint = ". The line seems to have a decimal comma: write a point";
    fail_data(file, ":", line, ": ", problem.substr(0, 300), hint);
}

std::string Node::place() const
{
    return concat(file_, ":", line_, ": ", path_.empty() ? "the file" : path_);
}

Node Node::child(const Value* value, std::string path) const
{
    Node node = *this;
    node.value_ = value;
    node.line_ = value ? value->line : line_;
    node.path_ = std::move(path);
    return node;
}

std::string Node::member_path(std::string_view key) const
{
    return concat(path_, path_.empty() ? "" : ".", key.substr(0, 64));
}

std::string Node::description() const
{
    if (!value_)
        return "missing";
    switch (value_->kind) {
    case Kind::null:
        return "null";
    case Kind::boolean:
        return value_->number != 0 ? "true" : "false";
    case Kind::number:
        return number_text(value_->number);
    case Kind::text:
        return concat('"', value_->text.substr(0, 80), '"');
    case Kind::list:
        return concat("a list of ", value_->children.size());
    default:
        return "an object";
    }
}

Node Node::operator[](std::string_view key) const
{
    if (!is(Kind::map)) {
        if (*this)
            expected("an object with the key ", key);
        return child(nullptr, member_path(key));
    }
    const auto found = std::ranges::find(value_->children, key, &Value::key);
    return child(found == value_->children.end() ? nullptr : &*found, member_path(key));
}

std::vector<Node> Node::items() const
{
    if (!is(Kind::list))
        expected("a list");
    std::vector<Node> nodes;
    for (const Value& item : value_->children)
        nodes.push_back(child(&item, concat(path_, "[", nodes.size(), "]")));
    return nodes;
}

std::vector<Node> Node::members() const
{
    if (!is(Kind::map))
        expected("an object");
    std::vector<Node> nodes;
    for (const Value& member : value_->children)
        nodes.push_back(child(&member, member_path(member.key)));
    return nodes;
}

double Node::number() const
{
    if (is(Kind::text) && value_->text.find(',') != std::string::npos)
        fail_data(place(), ": ", explain_bad_number(value_->text));
    if (!is(Kind::number) || !std::isfinite(value_->number))
        expected("a number");
    return value_->number;
}

double Node::positive() const
{
    if (!(number() > 0))
        expected("a number above 0");
    return number();
}

int Node::integer(int low, int high) const
{
    if (!is(Kind::number) || !(value_->number >= low && value_->number <= high) ||
        value_->number != std::floor(value_->number))
        expected("a whole number from ", low, " to ", high);
    return static_cast<int>(value_->number);
}

bool Node::is_set() const
{
    return value_ != nullptr && (value_->number != 0 || lower_case(value_->text) == "true");
}

std::string Node::text() const
{
    if (!is(Kind::text) && !(is(Kind::number) && !value_->text.empty()))
        expected("a string");
    return value_->text;
}

std::vector<double> Node::numbers() const
{
    if (is(Kind::map) && (*this)["data"]) {
        const Node& matrix = *this;
        if (!matrix["rows"] || !matrix["cols"])
            return matrix["data"].numbers();
        return matrix["data"].numbers(static_cast<size_t>(matrix["rows"].integer(0, 4096)) *
                                      matrix["cols"].integer(0, 4096));
    }
    if (!is(Kind::list))
        expected("a list of numbers");
    std::vector<double> values;
    for (const Node& item : items()) {
        const std::vector<double> row = item.is(Kind::list) ? item.numbers() : std::vector{item.number()};
        const size_t length = value_->children[0].children.size();
        if (item.value_->children.size() != length)
            fail_data(place(), " has rows of ", std::max<size_t>(length, 1), " and of ", row.size(),
                      " numbers, expected equal rows. Is there a decimal comma?");
        values.insert(values.end(), row.begin(), row.end());
    }
    return values;
}

std::vector<double> Node::numbers(size_t count) const
{
    if (!is(Kind::list) && !is(Kind::map))
        expected("a list of ", count, " numbers");
    std::vector<double> values = numbers();
    if (values.size() != count)
        fail_data(place(), " has ", values.size(), " numbers, expected ", count,
                  values.size() > count ? ". Is there a decimal comma?" : "");
    return values;
}

void Node::allow_keys(std::initializer_list<std::string_view> known) const
{
    for (const Node& member : members()) {
        if (member.key().starts_with('_'))
            continue;
        if (std::ranges::find(known, member.key()) == known.end()) {
            std::string all;
            for (const std::string_view name : known)
                all += concat(all.empty() ? "" : ", ", name);
            const std::string_view meant = closest_word(member.key(), known);
            fail_data(member.place(), " is an unknown key, expected ", meant.empty() ? "one of " + all : meant);
        }
        if ((*this)[member.key()].value_ != member.value_)
            fail_data(member.place(), " is given twice, expected it once");
    }
}

} // namespace dm::calibration
