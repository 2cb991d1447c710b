#include "model/text_file.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace dm {
namespace {

struct TextEncoding {
    size_t unit_size = 1;
    bool big_endian = false;
    size_t mark_size = 0;
};

TextEncoding detect_text_encoding(ByteSpan bytes)
{
    using namespace std::string_view_literals;
    const std::string_view start(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    if (start.starts_with("\xff\xfe\0\0"sv) || start.starts_with("\0\0\xfe\xff"sv))
        return {4, bytes[0] == 0, 4};
    if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff"))
        return {2, bytes[0] == 0xfe, 2};
    // With no mark, UTF-16 shows in the zero halves of its first two characters.
    if (bytes.size() >= 4 && !bytes[0] != !bytes[1] && !bytes[0] == !bytes[2] && !bytes[1] == !bytes[3])
        return {2, bytes[0] == 0, 0};
    return {};
}

void append_utf8(std::string& text, uint32_t code)
{
    const int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    text += static_cast<char>(tail == 0 ? code : 0xff80U >> tail | code >> 6 * tail);
    for (int index = tail - 1; index >= 0; --index)
        text += static_cast<char>(0x80 | (code >> 6 * index & 0x3f));
}

/// False if it stopped at something that is not text.
bool append_decoded(std::string& text, ByteSpan bytes)
{
    const TextEncoding encoding = detect_text_encoding(bytes);
    size_t position = encoding.mark_size;
    const auto next_unit = [&] {
        uint32_t unit = 0;
        for (size_t index = 0; index < encoding.unit_size && position + encoding.unit_size <= bytes.size(); ++index)
            unit = unit << 8 | bytes[position + (encoding.big_endian ? index : encoding.unit_size - 1 - index)];
        position += encoding.unit_size;
        return unit;
    };
    for (uint32_t previous = 0; position < bytes.size();) {
        uint32_t code = next_unit();
        if (encoding.unit_size == 2 && code >> 10 == 0x36) {
            const uint32_t low = next_unit();
            code = low >> 10 == 0x37 ? 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff)) : 0;
        }
        if (code == 0 || code >> 11 == 0x1b || code > 0x10ffff)
            return false;
        if (code == '\r' || code == '\n')
            text.append(code == '\r' || previous != '\r' ? 1 : 0, '\n');
        else if (encoding.unit_size == 1)
            text += static_cast<char>(code);
        else
            append_utf8(text, code);
        previous = code;
    }
    return true;
}

/// Drops UTF-8's byte-order mark, and the Ctrl-Z with which DOS tools end a file.
std::string without_marks(std::string text)
{
    while (text.starts_with("\xef\xbb\xbf"))
        text.erase(0, 3);
    if (text.ends_with('\x1a'))
        text.pop_back();
    return text;
}

/// The size of the space at the start of the text. Tables pasted from a web page hold no-break spaces.
size_t leading_space(std::string_view text)
{
    if (text.starts_with("\xc2\xa0"))
        return 2;
    return text[0] == ' ' || (text[0] >= '\t' && text[0] <= '\r') ? 1 : 0;
}

std::vector<std::string_view> split_words(std::string_view line, char comment)
{
    std::vector<std::string_view> words;
    while (!line.empty() && line[0] != comment) {
        size_t size = 0;
        while (size < line.size() && leading_space(line.substr(size)) == 0)
            ++size;
        if (size != 0)
            words.push_back(line.substr(0, size));
        line.remove_prefix(size != 0 ? size : leading_space(line));
    }
    return words;
}

} // namespace

std::string decode_text(ByteSpan bytes, std::string_view file)
{
    std::string text;
    text.reserve(bytes.size());
    if (!append_decoded(text, bytes))
        fail_data(file, ":", std::ranges::count(text, '\n') + 1, ": this is not text in UTF-8, UTF-16 or UTF-32");
    return without_marks(std::move(text));
}

std::string decode_text_start(ByteSpan bytes)
{
    std::string text;
    append_decoded(text, bytes);
    return without_marks(std::move(text));
}

std::optional<double> parse_number(std::string_view word)
{
    if (word.starts_with('+') && !word.starts_with("+-"))
        word.remove_prefix(1);
    double value = 0;
    const auto result = std::from_chars(word.data(), word.data() + word.size(), value);
    if (result.ec != std::errc{} || result.ptr != word.data() + word.size() || !std::isfinite(value))
        return std::nullopt;
    return value;
}

std::string explain_bad_number(std::string_view word)
{
    const std::string_view shown = word.substr(0, 40);
    std::string dotted(word);
    std::ranges::replace(dotted, ',', '.');
    if (!word.ends_with(',') && parse_number(dotted))
        return concat("'", shown, "' has a decimal comma, or is two numbers: write ", dotted.substr(0, 40),
                      ", or put a space between them");
    return concat("'", shown, "' is not a finite number");
}

double TextLine::value(size_t index) const
{
    if (index >= words.size())
        fail("the line has ", words.size(), " values, expected at least ", index + 1);
    const std::optional<double> parsed = parse_number(words[index]);
    if (!parsed)
        fail(explain_bad_number(words[index]));
    return *parsed;
}

std::vector<double> TextLine::values(size_t first, size_t count) const
{
    std::vector<double> result;
    for (size_t index = first; index < first + count; ++index)
        result.push_back(value(index));
    return result;
}

std::vector<TextLine> split_lines(std::string_view text, std::string_view file, char comment)
{
    std::vector<TextLine> lines;
    for (int number = 1; !text.empty(); ++number) {
        const size_t end = std::min(text.find('\n'), text.size());
        std::vector<std::string_view> words = split_words(text.substr(0, end), comment);
        if (!words.empty())
            lines.push_back({file, number, std::move(words)});
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return lines;
}

std::string lower_case(std::string_view text)
{
    std::string lower(text);
    for (char& letter : lower)
        if (letter >= 'A' && letter <= 'Z')
            letter += 'a' - 'A';
    return lower;
}

} // namespace dm
