#include "avformat/sequence.h"

#include "model/names.h"
#include "model/text_file.h"

#include <algorithm>
#include <charconv>
#include <cmath>

namespace dm::capture {
namespace {

constexpr const char* digits = "0123456789";

bool is_digits(std::string_view text)
{
    return !text.empty() && text.size() <= 18 && text.find_first_not_of(digits) == std::string_view::npos;
}

std::string without_escapes(std::string_view text)
{
    std::string plain;
    for (size_t at = 0; at < text.size(); at += text.substr(at).starts_with("%%") ? 2 : 1)
        plain += text[at];
    return plain;
}

/// How many characters at the start and at the end all names share, stopping short of the number between them.
std::pair<size_t, size_t> shared_ends(const std::vector<SequenceFile>& files)
{
    std::string head = lower_case(files[0].name);
    std::string tail = head;
    for (const SequenceFile& file : files) {
        const std::string name = lower_case(file.name);
        head.erase(std::ranges::mismatch(head, name).in1, head.end());
        tail.erase(tail.begin(), std::mismatch(tail.rbegin(), tail.rend(), name.rbegin(), name.rend()).first.base());
    }
    head.erase(head.find_last_not_of(digits) + 1);
    if (head.size() >= 2 && head.back() == '.' && is_digits(head.substr(head.size() - 2, 1)))
        head.erase(head.find_last_not_of(digits, head.size() - 2) + 1);
    tail.erase(0, tail.find_first_not_of(digits));
    if (tail.size() >= 2 && tail[0] == '.' && is_digits(tail.substr(1, 1)))
        tail.erase(0, tail.find_first_not_of(digits, 1));
    return {head.size(), tail.size()};
}

/// Sets each file's number from its name without `head` and `tail` characters, and tells what kind they all are.
Numbering read_numbers(std::vector<SequenceFile>& files, size_t head, size_t tail)
{
    size_t whole = 0;
    size_t decimal = 0;
    for (SequenceFile& file : files) {
        if (file.name.size() <= head + tail)
            return Numbering::order;
        const std::string_view text = std::string_view(file.name).substr(head, file.name.size() - head - tail);
        const size_t point = text.find('.');
        if (is_digits(text)) {
            std::from_chars(text.data(), text.data() + text.size(), file.number);
            ++whole;
        } else if (point <= 10 && is_digits(text.substr(0, point)) && is_digits(text.substr(point + 1))) {
            file.number = std::llround(parse_number(text).value_or(0) * 1e6);
            ++decimal;
        }
    }
    return whole == files.size() ? Numbering::frames : decimal == files.size() ? Numbering::clock : Numbering::order;
}

/// Under a star, whole numbers are frame numbers only if they mostly rise by one: they may be ticks of any clock.
void check_steps(Sequence& sequence)
{
    std::vector<int64_t> steps;
    for (size_t index = 1; index < sequence.files.size(); ++index)
        steps.push_back(sequence.files[index].number - sequence.files[index - 1].number);
    const size_t longest = std::ranges::max_element(steps) - steps.begin();
    std::ranges::sort(steps);
    const int64_t usual = steps[(steps.size() - 1) / 2];
    if (usual == 1 && steps[0] == 1)
        return;
    sequence.numbering = Numbering::order;
    if (steps.back() > usual + usual / 2)
        sequence.irregularity = concat("there is a gap between ", sequence.files[longest].name, " and ",
                                       sequence.files[longest + 1].name, ", but the files are taken as evenly spaced");
}

} // namespace

std::optional<Pattern> Pattern::parse(std::string_view path)
{
    size_t start = std::string_view::npos;
    size_t end = 0;
    for (size_t at = 0; at < path.size(); at += path.substr(at).starts_with("%%") ? 2 : 1) {
        const size_t letter = path[at] == '%' ? path.find_first_not_of(digits, at + 1) : at;
        if (path[at] == '*' || (path[at] == '%' && letter < path.size() && path[letter] == 'd')) {
            start = at;
            end = letter + 1;
        }
    }
    if (start == std::string_view::npos)
        return std::nullopt;
    const size_t name_start = path.rfind('/', start) + 1;
    const size_t name_end = std::min(path.find('/', end), path.size());
    return Pattern{
        without_escapes(path.substr(0, name_start)), without_escapes(path.substr(name_start, start - name_start)),
        without_escapes(path.substr(end, name_end - end)), without_escapes(path.substr(name_end)), path[start] == '*'};
}

bool Pattern::matches(std::string_view name) const
{
    const std::string lower = lower_case(name);
    // Hidden files, such as the ._000.png that macOS leaves, are not frames.
    if (name.size() < prefix.size() + suffix.size() || (name.starts_with('.') && prefix.empty()) ||
        !lower.starts_with(lower_case(prefix)) || !lower.ends_with(lower_case(suffix)))
        return false;
    return is_star || is_digits(name.substr(prefix.size(), name.size() - prefix.size() - suffix.size()));
}

Sequence order_sequence(const Pattern& pattern, std::vector<std::string> names, const std::string& place)
{
    Sequence sequence;
    std::vector<SequenceFile>& files = sequence.files;
    files.reserve(names.size());
    std::ranges::sort(names);
    std::ranges::stable_sort(names, natural_less);
    for (std::string& name : names)
        files.push_back({0, std::move(name)});

    const auto [head, tail] = pattern.is_star && files.size() > 1
                                  ? shared_ends(files)
                                  : std::pair(pattern.prefix.size(), pattern.suffix.size());
    sequence.numbering = read_numbers(files, head, tail);
    if (sequence.numbering != Numbering::order)
        std::ranges::stable_sort(files, {}, &SequenceFile::number);
    if (sequence.numbering == Numbering::frames && pattern.is_star && files.size() > 1)
        check_steps(sequence);
    for (size_t index = 0; index < files.size(); ++index) {
        if (sequence.numbering == Numbering::order)
            files[index].number = static_cast<int64_t>(index);
        if (index > 0 && files[index].number == files[index - 1].number)
            fail_data(place, ": ", files[index - 1].name, " and ", files[index].name,
                      " have the same number, expected one file for each frame");
    }
    return sequence;
}

} // namespace dm::capture
