// Which files a pattern names, and in what order.
#pragma once

#include "model/text.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace dm::capture {

/// A path cut at its %d, %03d or *. If it has several, the last counts.
struct Pattern {
    std::string folder; ///< empty, or ends with /
    std::string prefix;
    std::string suffix;
    std::string rest; ///< empty, or starts with /: the pattern is in a folder's name
    bool is_star = false;

    /// None for a plain path.
    static std::optional<Pattern> parse(std::string_view path);
    /// Whether a name in the folder is one of the sequence. Case does not matter.
    [[nodiscard]] bool matches(std::string_view name) const;
};

enum class Numbering : uint8_t {
    frames, ///< the names hold frame numbers
    clock,  ///< the names hold seconds, with a decimal point
    order,  ///< the files simply follow each other
};

struct SequenceFile {
    int64_t number = 0; ///< the frame number, the microseconds or the position
    std::string name;
};

struct Sequence {
    Numbering numbering = Numbering::order;
    std::vector<SequenceFile> files; ///< with rising numbers
    std::string irregularity;        ///< of numbers that rise in larger steps, for a warning
};

/// Puts matching names in order. `place` starts the message if two of them have one number.
Sequence order_sequence(const Pattern& pattern, std::vector<std::string> names, const std::string& place);

} // namespace dm::capture
