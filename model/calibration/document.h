// JSON, YAML, XML and TOML as one kind of tree, so that readers need not know the syntax and every message names the
// file, the line and the key.
#pragma once

#include "model/error.h"

#include <cstdint>
#include <vector>

namespace dm::calibration {

inline constexpr int max_nesting = 32;

struct Value {
    enum class Kind : uint8_t { null, boolean, number, text, list, map };

    Kind kind = Kind::null;
    int line = 0;
    double number = 0;
    std::string key;  ///< its name, if it is in a map
    std::string text; ///< also of a number, in syntaxes that do not tell the two apart
    std::vector<Value> children;

    /// A number if the text is one.
    static Value untyped(std::string_view text, int line);
};

/// Each takes text from decode_text().
Value parse_json(const std::string& text, std::string_view file);
Value parse_yaml(const std::string& text, std::string_view file);
Value parse_xml(const std::string& text, std::string_view file);
Value parse_toml(const std::string& text, std::string_view file);

/// Throws for a syntax error, adding the likely cause where the line shows one.
[[noreturn]] void fail_syntax(std::string_view text, std::string_view file, int line, std::string_view problem);

/// A place in a tree, where there may be no value. The tree and the file name must outlive it.
class Node {
public:
    Node(const Value& root, std::string_view file) : value_(&root), file_(file), line_(root.line) {}

    /// False if the key is absent or null.
    explicit operator bool() const { return value_ != nullptr && value_->kind != Value::Kind::null; }
    [[nodiscard]] bool is(Value::Kind kind) const { return value_ != nullptr && value_->kind == kind; }
    [[nodiscard]] std::string_view key() const { return value_ ? value_->key : std::string_view(); }
    /// "file:line: path", to start a message with.
    [[nodiscard]] std::string place() const;

    Node operator[](std::string_view key) const;
    [[nodiscard]] std::vector<Node> items() const;
    [[nodiscard]] std::vector<Node> members() const;

    [[nodiscard]] double number() const;
    [[nodiscard]] double number_or(double fallback) const { return *this ? number() : fallback; }
    [[nodiscard]] double positive() const;
    [[nodiscard]] int integer(int low, int high) const;
    /// True, or a number other than 0.
    [[nodiscard]] bool is_set() const;
    [[nodiscard]] std::string text() const;
    /// A list, a list of rows, or OpenCV's rows, cols and data, row by row.
    [[nodiscard]] std::vector<double> numbers() const;
    [[nodiscard]] std::vector<double> numbers(size_t count) const;

    /// Throws unless this is a map with only these keys, or ones that start with an underscore, each at most once.
    void allow_keys(std::initializer_list<std::string_view> known) const;

    /// Throws "file:line: path is <what it is>, expected ...".
    template <class... Parts>
    [[noreturn]] void expected(const Parts&... parts) const
    {
        fail_data(place(), " is ", description(), ", expected ", parts...);
    }

private:
    [[nodiscard]] Node child(const Value* value, std::string path) const;
    [[nodiscard]] std::string member_path(std::string_view key) const;
    [[nodiscard]] std::string description() const;

    const Value* value_;
    std::string_view file_;
    int line_;
    std::string path_;
};

} // namespace dm::calibration
