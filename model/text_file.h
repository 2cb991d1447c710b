// Text files as people save them.
#pragma once

#include "model/bytes.h"

#include <optional>

namespace dm {

/// UTF-8 with LF line ends and no byte-order mark, from UTF-8, UTF-16 or UTF-32 with any line ends. Line numbers stay
/// the same. Bytes of a legacy code page pass unchanged. Throws, naming `file`, if the bytes are not text.
std::string decode_text(ByteSpan bytes, std::string_view file);

/// The same for the first bytes of any file, to recognise its format: it stops where they stop being text.
std::string decode_text_start(ByteSpan bytes);

/// The finite number that is the whole word, in any locale.
std::optional<double> parse_number(std::string_view word);

/// A line that is not blank, split at spaces and tabs. It points into the text and the file name.
struct TextLine {
    std::string_view file;
    int number = 0; ///< from 1
    std::vector<std::string_view> words;

    /// Throws "file:line: ...".
    template <class... Parts>
    [[noreturn]] void fail(const Parts&... parts) const
    {
        fail_data(file, ":", number, ": ", parts...);
    }

    /// A word as a finite number. The error names the cause, such as a decimal comma.
    [[nodiscard]] double value(size_t index) const;
    /// `count` words from `first` on, as numbers.
    [[nodiscard]] std::vector<double> values(size_t first, size_t count) const;
};

/// The lines of decoded text that are not blank. If `comment` is not 0, a word that starts with it ends its line.
std::vector<TextLine> split_lines(std::string_view text, std::string_view file, char comment = 0);

/// Why a word is not a number, for a message.
std::string explain_bad_number(std::string_view word);

/// Changes A to Z only.
std::string lower_case(std::string_view text);

} // namespace dm
