#pragma once

#include "model/bytes.h"

#include <functional>
#include <optional>

namespace dm {

/// A model or motion file in memory. The loaders open nothing themselves, so the caller decides what may be read.
struct Asset {
    std::string name; ///< for messages; its extension tells the format
    Bytes bytes;
    /// Reads a file that this one refers to, such as a glTF buffer, by a path relative to it. None if it cannot or may
    /// not be read, which is so for all files if this is empty.
    std::function<std::optional<Bytes>(const std::string& relative_path)> open_beside{};

    /// For a path that the user gave on the command line. It may refer to other local files.
    static Asset from_path(const std::string& path);

    /// In lower case, with its dot.
    [[nodiscard]] std::string extension() const;
};

} // namespace dm
