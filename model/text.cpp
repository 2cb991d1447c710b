#include "model/text.h"

#include <array>
#include <charconv>

namespace dm {

std::string number_text(double value)
{
    std::array<char, 32> digits{};
    const auto result = std::to_chars(digits.data(), digits.data() + digits.size(), value, std::chars_format::general);
    return {digits.data(), result.ptr};
}

std::string number_text(std::span<const double> values)
{
    std::string text;
    for (const double value : values)
        text += (text.empty() ? "" : " ") + number_text(value);
    return text;
}

} // namespace dm
