#include "model/names.h"

#include "model/text_file.h"

#include <algorithm>
#include <numeric>

namespace dm {
namespace {

/// Removes the digits at the start, and returns them without leading zeros.
std::string_view take_digits(std::string_view& text)
{
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    text.remove_prefix(digits.size());
    return digits.substr(std::min(digits.find_first_not_of('0'), digits.size()));
}

size_t edit_distance(std::string_view a, std::string_view b)
{
    std::vector<size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        size_t diagonal = row[0]++;
        for (size_t index = 0; index < b.size(); ++index) {
            const size_t best = std::min({row[index] + 1, row[index + 1] + 1, diagonal + (letter != b[index])});
            diagonal = row[index + 1];
            row[index + 1] = best;
        }
    }
    return row.back();
}

} // namespace

bool natural_less(std::string_view a, std::string_view b)
{
    const auto is_digit = [](char letter) { return letter >= '0' && letter <= '9'; };
    while (!a.empty() && !b.empty()) {
        if (is_digit(a[0]) && is_digit(b[0])) {
            const std::string_view first = take_digits(a);
            const std::string_view second = take_digits(b);
            if (first != second)
                return std::pair(first.size(), first) < std::pair(second.size(), second);
        } else if (a[0] != b[0]) {
            return a < b;
        } else {
            a.remove_prefix(1);
            b.remove_prefix(1);
        }
    }
    return a.size() < b.size();
}

std::string_view closest_word(std::string_view word, std::span<const std::string_view> known)
{
    const std::string lower = lower_case(word.substr(0, 64));
    std::string_view best;
    size_t best_distance = std::min<size_t>(3, (word.size() + 1) / 2);
    for (const std::string_view candidate : known) {
        const size_t distance = edit_distance(lower, lower_case(candidate));
        if (distance < best_distance) {
            best = candidate;
            best_distance = distance;
        }
    }
    return best;
}

} // namespace dm
