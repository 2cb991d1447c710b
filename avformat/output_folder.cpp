#include "avformat/output_folder.h"

#include "model/text_file.h"

namespace dm::capture {
namespace {

namespace fs = std::filesystem;

std::string numbered_name(size_t number, const std::string& extension)
{
    const std::string digits = concat(number);
    return std::string(6 - std::min<size_t>(digits.size(), 6), '0') + digits + extension;
}

void make_folders_for(const Location& file)
{
    std::error_code error;
    if (const fs::path folder = fs::path(file.name).parent_path(); !folder.empty())
        fs::create_directories(folder, error);
    check_io(-error.value(), file.name, "make its folder");
}

bool holds_something(const Location& file)
{
    std::error_code error;
    return fs::exists(file.name, error) && !fs::is_empty(file.name, error);
}

[[noreturn]] void refuse_to_replace(const Location& file)
{
    fail_usage(file.name, " already exists, and is not from an earlier export with this manifest: remove it, or write "
                          "to another folder");
}

} // namespace

OutputFolder::OutputFolder(void* format, Location manifest, int threads)
    : format_(format), manifest_(std::move(manifest)), workers_(format, threads)
{
    std::error_code error;
    if (!manifest_.is_local || manifest_.name.starts_with("pipe:") || manifest_.name.starts_with("fd:") ||
        manifest_.name.ends_with('/') || fs::is_directory(manifest_.name, error) || fs::is_other(manifest_.name, error))
        fail_usage(manifest_.name, ": expected the path of a local file, such as folder/capture.json");
    if (holds_something(manifest_)) {
        constexpr size_t largest_own = size_t{4} << 20;
        replaces_export_ =
            fs::file_size(manifest_.name) <= largest_own &&
            decode_text_start(File(format, manifest_, false).read_all(largest_own)).find(written_by_key) !=
                std::string::npos;
        if (!replaces_export_)
            refuse_to_replace(manifest_);
    }
    make_folders_for(manifest_);
}

std::unique_ptr<File> OutputFolder::create(const std::string& path) const
{
    const Location file = manifest_.beside(path);
    if (!replaces_export_ && holds_something(file))
        refuse_to_replace(file);
    make_folders_for(file);
    return std::make_unique<File>(format_, file, true);
}

void OutputFolder::write(const std::string& path, std::string_view text) const
{
    const std::unique_ptr<File> file = create(path);
    file->write(text);
    file->close();
}

void OutputFolder::write_manifest(std::string_view text) const
{
    File file(format_, manifest_, true);
    file.write(text);
    file.close();
}

void OutputFolder::write_numbered(NumberedFiles& files, size_t number, std::function<Bytes(ImageCoder&)> make)
{
    if (files.written.empty() && !replaces_export_ && holds_something(manifest_.beside(files.folder)))
        refuse_to_replace(manifest_.beside(files.folder));
    files.written.resize(number + 1);
    files.written[number] = true;
    const auto data = std::make_shared<Bytes>();
    pending_.push_back(
        {files.folder + "/" + numbered_name(number, files.extension), data,
         workers_.start(Workers::Job([data, make = std::move(make)](ImageCoder& coder) { *data = make(coder); }))});
    while (pending_.size() > workers_.backlog())
        write_oldest();
}

void OutputFolder::write_oldest()
{
    PendingFile oldest = std::move(pending_.front());
    pending_.pop_front();
    oldest.done.get();
    write(oldest.path, {reinterpret_cast<const char*>(oldest.data->data()), oldest.data->size()});
}

void OutputFolder::flush()
{
    while (!pending_.empty())
        write_oldest();
}

void OutputFolder::remove_stale(const NumberedFiles& files) const
{
    if (!replaces_export_ || files.written.empty())
        return;
    for (const fs::directory_entry& entry : fs::directory_iterator(manifest_.beside(files.folder).name)) {
        const double value = parse_number(entry.path().stem().string()).value_or(-1);
        const auto number = static_cast<size_t>(std::clamp(value, 0.0, 1e15));
        const bool is_current = number < files.written.size() && files.written[number];
        if (!is_current && entry.path().filename() == numbered_name(number, files.extension))
            fs::remove(entry.path());
    }
}

} // namespace dm::capture
