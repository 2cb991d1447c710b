#pragma once

#include "avformat/files.h"
#include "avformat/workers.h"

namespace dm::capture {

/// The key by which a manifest shows that the muxer wrote it, and may replace it.
inline constexpr std::string_view written_by_key = R"("_written_by": "depthmovie")";

/// Files such as depth/cam0/000012.png.
struct NumberedFiles {
    std::string folder;
    std::string extension;
    std::vector<bool> written{}; ///< by number

    [[nodiscard]] std::string pattern() const { return folder + "/%06d" + extension; }
};

/// Where the muxer writes. It replaces an earlier export, and nothing else. Paths are relative to the manifest.
class OutputFolder {
public:
    OutputFolder(void* format, Location manifest, int threads);

    [[nodiscard]] void* format() const { return format_; }
    [[nodiscard]] std::unique_ptr<File> create(const std::string& path) const;
    void write(const std::string& path, std::string_view text) const;
    void write_manifest(std::string_view text) const;

    /// Makes a file's bytes on another thread, and writes them later.
    void write_numbered(NumberedFiles& files, size_t number, std::function<Bytes(ImageCoder&)> make);
    /// Waits for all of them.
    void flush();
    /// Removes what an earlier export left among these files, which would be read as part of this one.
    void remove_stale(const NumberedFiles& files) const;

private:
    struct PendingFile {
        std::string path;
        std::shared_ptr<Bytes> data;
        std::future<void> done;
    };

    void write_oldest();

    void* format_;
    Location manifest_;
    bool replaces_export_ = false;
    std::deque<PendingFile> pending_;
    Workers workers_;
};

} // namespace dm::capture
