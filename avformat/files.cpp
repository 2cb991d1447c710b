#include "avformat/files.h"

#include "model/text_file.h"

#include <algorithm>
#include <array>
#include <utility>

namespace dm::capture {
namespace {

namespace fs = std::filesystem;

constexpr const char* safe_remedy = ". If you trust the manifest, put -safe 0 before -i";

bool is_url(const std::string& path)
{
    const char* protocol = dm_url_protocol(path.c_str());
    return path.starts_with("file:") || (protocol ? std::string_view(protocol) != "file" : path.find("://") < 16);
}

bool is_absolute(std::string_view path)
{
    return path.starts_with('/') || path.substr(std::min<size_t>(1, path.size())).starts_with(":/");
}

/// Manifests are also written on systems whose file names ignore case.
fs::path with_case_on_disk(const fs::path& folder, const fs::path& relative)
{
    std::error_code error;
    fs::path found = folder;
    for (const fs::path& part : relative) {
        fs::path name = part;
        if (!fs::exists(found / part, error))
            for (const fs::directory_entry& entry : fs::directory_iterator(found.empty() ? "." : found, error))
                if (lower_case(entry.path().filename().string()) == lower_case(part.string()))
                    name = entry.path().filename();
        found /= name;
    }
    return found;
}

} // namespace

void check_io(int status, std::string_view file, const char* action)
{
    if (status >= 0)
        return;
    std::array<char, 128> reason{};
    dm_status_text(status, reason.data(), reason.size());
    throw Error(status, concat(file, ": could not ", action, ": ", reason.data()));
}

Location Location::of_url(const std::string& url)
{
    if (url.starts_with("file:"))
        return {url.substr(5), true};
    return {url, !is_url(url) || url.starts_with("pipe:") || url.starts_with("fd:")};
}

Location Location::beside(std::string_view path) const
{
    return {concat(name.substr(0, name.rfind('/') + 1), path), is_local};
}

File::File(void* format, const Location& location, bool for_writing) : format_(format), name_(location.name)
{
    check_io(dm_file_open(format, location.url().c_str(), for_writing, &file_), name_, "open it");
}

File::~File()
{
    dm_file_close(format_, file_);
}

Bytes File::read_all(DMFile* file, const std::string& name, size_t limit)
{
    Bytes data;
    for (size_t size = 0;;) {
        const size_t step = std::clamp<size_t>(size, size_t{1} << 17, size_t{1} << 24);
        data.resize(size + step);
        const int count = dm_file_read(file, data.data() + size, static_cast<int>(step));
        check_io(count, name, "read it");
        size += count;
        if (size > limit)
            fail_data(name, ": the file is larger than the limit of ", limit >> 20, " MiB");
        if (count == 0) {
            data.resize(size);
            return data;
        }
    }
}

void File::write(ByteSpan data)
{
    check_io(dm_file_write(file_, {data.data(), data.size()}), name_, "write it");
}

void File::close()
{
    check_io(dm_file_close(format_, std::exchange(file_, nullptr)), name_, "write it");
}

Folder::Folder(void* format, Location manifest, bool safe)
    : format_(format), manifest_(std::move(manifest)), safe_(safe)
{
    if (manifest_.is_local)
        root_ = fs::weakly_canonical(fs::absolute(manifest_.beside(".").name));
}

Location Folder::locate(const PathKey& key) const
{
    const std::string& path = key.path;
    const fs::path plain = fs::path(path).lexically_normal();
    if (safe_ && !manifest_.is_local)
        fail_data(key.place, " is not opened, because the manifest is not a local file", safe_remedy);
    if (safe_ && (is_url(path) || is_absolute(path) || (!plain.empty() && *plain.begin() == "..")))
        fail_data(key.place, " is \"", path, "\", which is unsafe: expected a relative path at or below the ",
                  "manifest's folder", safe_remedy);
    if (is_url(path))
        return path.starts_with("file:") ? Location{path.substr(5), true} : Location{path, false};
    if (!manifest_.is_local)
        return manifest_.beside(path);
    Location location{with_case_on_disk(manifest_.beside("").name, path).string(), true};
    check_target(location, key.place);
    return location;
}

Location Folder::locate_file(const PathKey& key) const
{
    Location location = locate(key);
    std::error_code error;
    if (location.is_local && !fs::exists(location.name, error))
        throw Error(-ENOENT, concat(key.place, " is \"", key.path, "\", expected a file that exists: ", location.name,
                                    " does not"));
    if (location.is_local && fs::is_directory(location.name, error))
        fail_data(key.place, " is the folder \"", key.path,
                  "\", expected a file, or for pictures a pattern like *.png");
    return location;
}

bool Folder::exists(const PathKey& key) const
{
    const Location location = locate(key);
    std::error_code error;
    return !location.is_local || fs::exists(location.name, error);
}

void Folder::check_target(const Location& location, const std::string& place) const
{
    if (!safe_)
        return;
    std::error_code error;
    const fs::path target = fs::canonical(location.name.empty() ? "." : location.name, error);
    if (error)
        return; // what cannot be resolved cannot be opened either
    const fs::path inside = target.lexically_relative(root_);
    if (inside.empty() || *inside.begin() == "..")
        fail_data(place, ": ", location.name, " is unsafe: a link leads out of the manifest's folder", safe_remedy);
    if (fs::is_other(target, error))
        fail_data(place, ": ", location.name, " is unsafe: it is not a plain file", safe_remedy);
}

std::optional<Bytes> Folder::read_beside(const PathKey& key, std::string path, size_t limit) const
{
    std::ranges::replace(path, '\\', '/');
    const PathKey other{key.path.substr(0, key.path.rfind('/') + 1) + path, key.place + ": a file that it refers to"};
    return exists(other) ? std::optional(read(locate_file(other), limit)) : std::nullopt;
}

Bytes Folder::read(const Location& location, size_t limit) const
{
    return File(format_, location, false).read_all(limit);
}

} // namespace dm::capture
