// Comparing names as people do.
#pragma once

#include <span>
#include <string_view>

namespace dm {

/// Runs of digits compare as numbers, so that 2.png comes before 10.png.
bool natural_less(std::string_view a, std::string_view b);

/// The known word of which `word` is most likely a misspelling, or an empty one.
std::string_view closest_word(std::string_view word, std::span<const std::string_view> known);

} // namespace dm
