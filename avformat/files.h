// Files, opened through FFmpeg, and the rule on which of them a manifest may name.
#pragma once

#include "avformat/media_api.h"
#include "model/bytes.h"

#include <filesystem>
#include <optional>

namespace dm::capture {

/// Throws "<file>: could not <action>: <reason>" if the status is an error.
void check_io(int status, std::string_view file, const char* action);

struct Location {
    std::string name; ///< a path, or else a URL
    bool is_local = true;

    /// Of a URL that the user gave to FFmpeg.
    static Location of_url(const std::string& url);
    [[nodiscard]] std::string url() const { return is_local ? "file:" + name : name; }
    /// The path is appended to this one's folder as it is.
    [[nodiscard]] Location beside(std::string_view path) const;
};

class File {
public:
    /// `format` is the AVFormatContext.
    File(void* format, const Location& location, bool for_writing);
    File(const File&) = delete;
    File& operator=(const File&) = delete;
    ~File();

    Bytes read_all(size_t limit) { return read_all(file_, name_, limit); }
    static Bytes read_all(DMFile* file, const std::string& name, size_t limit);
    void write(ByteSpan data);
    void write(std::string_view text) { write({reinterpret_cast<const uint8_t*>(text.data()), text.size()}); }
    /// Unlike the destructor, it reports a failure.
    void close();

private:
    void* format_;
    std::string name_;
    DMFile* file_ = nullptr;
};

/// A path as a manifest gives it, with / between folders.
struct PathKey {
    std::string path;
    std::string place; ///< the manifest, line and key, to start a message with
};

/// The files around a manifest.
class Folder {
public:
    Folder(void* format, Location manifest, bool safe);

    [[nodiscard]] void* format() const { return format_; }
    /// Throws if the path may not be opened. Where no name matches exactly, one that differs in case does.
    [[nodiscard]] Location locate(const PathKey& key) const;
    /// The same for a path that must be a file.
    [[nodiscard]] Location locate_file(const PathKey& key) const;
    [[nodiscard]] bool exists(const PathKey& key) const;
    /// Throws if a link leads out of the folder, or the file is a device or a pipe.
    void check_target(const Location& location, const std::string& place) const;
    [[nodiscard]] Bytes read(const Location& location, size_t limit) const;
    /// A file that the one at `key` refers to. None if it does not exist.
    [[nodiscard]] std::optional<Bytes> read_beside(const PathKey& key, std::string path, size_t limit) const;

private:
    void* format_;
    Location manifest_;
    bool safe_;
    std::filesystem::path root_;
};

} // namespace dm::capture
