#pragma once

#include <span>
#include <string>
#include <string_view>
#include <type_traits>

namespace dm {

/// The shortest text that reads back as the same number, in any locale.
std::string number_text(double value);
/// Numbers with a space between them.
std::string number_text(std::span<const double> values);

template <class T>
void append_text(std::string& text, const T& part)
{
    if constexpr (std::is_same_v<T, char>)
        text += part;
    else if constexpr (std::is_integral_v<T>)
        text += std::to_string(part);
    else if constexpr (std::is_floating_point_v<T>)
        text += number_text(part);
    else
        text += std::string_view(part);
}

/// Joins strings and numbers into one message.
template <class... Parts>
std::string concat(const Parts&... parts)
{
    std::string text;
    (append_text(text, parts), ...);
    return text;
}

} // namespace dm
