#include "model/calibration/document.h"

#include <nlohmann/json.hpp>

namespace dm::calibration {
namespace {

/// Counts the lines that the parser has reached, which it tells only for errors.
struct LineCountingIterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = ptrdiff_t;
    using pointer = const char*;
    using reference = const char&;

    const char* position;
    int* token_line;
    int line = 1;

    reference operator*() const { return *position; }
    bool operator==(const LineCountingIterator& other) const { return position == other.position; }
    LineCountingIterator& operator++()
    {
        if (*position++ == '\n')
            ++line;
        else
            *token_line = line;
        return *this;
    }
};

class JsonTreeBuilder final : public nlohmann::json::json_sax_t {
public:
    JsonTreeBuilder(const std::string& text, std::string_view file) : text_(text), file_(file) {}

    Value build()
    {
        nlohmann::json::sax_parse(LineCountingIterator{text_.data(), &line_},
                                  LineCountingIterator{text_.data() + text_.size(), &line_}, this,
                                  nlohmann::json::input_format_t::json, /*strict=*/true, /*ignore_comments=*/true);
        return std::move(open_[0].children.at(0));
    }

    bool null() override { return add(Kind::null); }
    bool boolean(bool value) override { return add(Kind::boolean, value); }
    bool number_integer(int64_t value) override { return add(Kind::number, static_cast<double>(value)); }
    bool number_unsigned(uint64_t value) override { return add(Kind::number, static_cast<double>(value)); }
    bool number_float(double value, const std::string& /*text*/) override { return add(Kind::number, value); }
    bool string(std::string& value) override { return add(Kind::text, 0, std::move(value)); }
    bool binary(binary_t& /*value*/) override { return add(Kind::null); }
    bool start_object(size_t /*size*/) override { return open(Kind::map); }
    bool start_array(size_t /*size*/) override { return open(Kind::list); }
    bool end_object() override { return close(); }
    bool end_array() override { return close(); }

    bool key(std::string& name) override
    {
        key_ = std::move(name);
        return true;
    }

    bool parse_error(size_t /*position*/, const std::string& /*token*/, const nlohmann::json::exception& error) override
    {
        std::string_view problem = error.what();
        if (const size_t dash = problem.find(" - "); dash != std::string_view::npos)
            problem.remove_prefix(dash + 3);
        fail_syntax(text_, file_, line_, concat("not valid JSON: ", problem));
    }

private:
    using Kind = Value::Kind;

    bool add(Kind kind, double number = 0, std::string text = {})
    {
        open_.back().children.push_back({kind, line_, number, std::exchange(key_, {}), std::move(text), {}});
        return true;
    }

    bool open(Kind kind)
    {
        if (open_.size() > max_nesting)
            fail_data(file_, ":", line_, ": lists and objects are nested more than ", max_nesting, " deep");
        open_.push_back({kind, line_, 0, std::exchange(key_, {}), {}, {}});
        return true;
    }

    bool close()
    {
        open_[open_.size() - 2].children.push_back(std::move(open_.back()));
        open_.pop_back();
        return true;
    }

    const std::string& text_;
    std::string_view file_;
    int line_ = 1;
    std::string key_;
    std::vector<Value> open_{1};
};

} // namespace

Value parse_json(const std::string& text, std::string_view file)
{
    return JsonTreeBuilder(text, file).build();
}

} // namespace dm::calibration
