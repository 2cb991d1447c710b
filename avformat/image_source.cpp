#include "avformat/image_source.h"

#include "avformat/placement.h"
#include "model/pairing.h"
#include "model/text_file.h"

#include <cmath>
#include <utility>

namespace dm::capture {
namespace {

constexpr size_t max_image_size = size_t{1} << 30;

/// FFmpeg stretches a PGM's values from its stated maximum to full scale, so state full scale.
void keep_pgm_values(Bytes& data)
{
    const std::string_view text(reinterpret_cast<const char*>(data.data()), data.size());
    if (!text.starts_with("P5") && !text.starts_with("P2"))
        return;
    size_t start = 0;
    size_t end = 2;
    for (int field = 0; field < 3; ++field) {
        start = text.find_first_not_of(" \t\r\n", end);
        while (start < text.size() && text[start] == '#')
            start = text.find_first_not_of(" \t\r\n", text.find('\n', start));
        end = text.find_first_not_of("0123456789", start);
    }
    if (end >= text.size() || end == start)
        return;
    const std::string_view full = parse_number(text.substr(start, end - start)) > 255.0 ? "65535" : "255";
    const auto field = data.begin() + static_cast<ptrdiff_t>(start);
    data.insert(data.erase(field, field + static_cast<ptrdiff_t>(end - start)), full.begin(), full.end());
}

FrameTable read_timestamps(const PathKey& key, const Folder& folder)
{
    const Location file = folder.locate_file(key);
    const std::string text = decode_text(folder.read(file, calibration::max_file_size), file.name);
    FrameTable table;
    for (const TextLine& line : split_lines(text, file.name, '#')) {
        const std::vector<double> values = line.values(0, 2);
        if (line.words.size() != 2 || values[0] != std::floor(values[0]) || std::abs(values[0]) > 1e15 ||
            std::abs(values[1]) > max_seconds)
            line.fail("expected a frame's number and its time in seconds");
        const int64_t time = std::llround(values[1] * 1e6);
        if (!table.times.empty() && (std::llround(values[0]) <= table.numbers.back() || time <= table.times.back()))
            line.fail("expected a number and a time above those of the line before");
        table.numbers.push_back(std::llround(values[0]));
        table.times.push_back(time);
    }
    if (table.times.empty())
        fail_data(file.name, ": the file is empty, expected a frame's number and its time on each line");
    return table;
}

} // namespace

Bytes read_image(const Folder& folder, const Location& file, DMContent content)
{
    Bytes data = folder.read(file, max_image_size);
    if (content == DM_CONTENT_DEPTH)
        keep_pgm_values(data);
    return data;
}

std::unique_ptr<ImageSource> ImageSource::open(const Folder& folder, const PathKey& key, DMContent content,
                                               const calibration::Warn& warn)
{
    auto source = std::make_unique<ImageSource>(folder, key, content, warn);
    const std::optional<Pattern> pattern = Pattern::parse(key.path);
    if (pattern && !folder.exists(key)) {
        source->list(*pattern);
        return source;
    }
    if (pattern && !folder.locate(key).is_local && dm_has_image_extension(key.path.c_str()))
        fail_data(key.place, " is a sequence that is not local, expected a local one: its folder has to be listed");
    if (!dm_has_image_extension(key.path.c_str()))
        return nullptr;
    source->base_ = folder.locate_file(key);
    source->sequence_.files.emplace_back();
    return source;
}

void ImageSource::list(const Pattern& pattern)
{
    base_ = folder_.locate({pattern.folder, key_.place});
    rest_ = pattern.rest;
    std::vector<std::string> names;
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(base_.name.empty() ? "." : base_.name, error)) {
        std::string name = entry.path().filename().string();
        if (!pattern.matches(name))
            continue;
        const Location file = location_of({0, name});
        std::error_code ignored;
        if (rest_.empty() ? entry.is_directory(ignored) : !std::filesystem::exists(file.name, ignored))
            continue;
        if (!rest_.empty() || entry.is_symlink(ignored) || !entry.is_regular_file(ignored))
            folder_.check_target(file, key_.place);
        names.push_back(std::move(name));
    }
    if (names.empty())
        throw Error(-ENOENT, concat(key_.place, " is \"", key_.path, "\", expected a pattern that matches files: ",
                                    error ? base_.name + ": " + error.message() : "no file does"));
    sequence_ = order_sequence(pattern, std::move(names), key_.place);
}

void ImageSource::share_frames(std::span<ImageSource* const> sources, const Manifest& manifest, const Folder& folder)
{
    auto table = std::make_shared<FrameTable>();
    if (manifest.timestamps) {
        *table = read_timestamps(*manifest.timestamps, folder);
    } else {
        int64_t first = INT64_MAX;
        for (const ImageSource* source : sources)
            if (source->sequence_.numbering == Numbering::frames)
                first = std::min(first, source->sequence_.files.front().number);
        first = first == INT64_MAX ? 0 : first;
        int64_t count = 0;
        for (const ImageSource* source : sources) {
            const Sequence& sequence = source->sequence_;
            const auto files = static_cast<int64_t>(sequence.files.size());
            const int64_t span =
                sequence.numbering == Numbering::frames ? sequence.files.back().number - first + 1 : files;
            if (span > 100 * files + 1000)
                fail_data(source->key_.place, " has a gap too long to fill: the capture's numbers run from ", first,
                          " to ", sequence.files.back().number, ", with ", files,
                          " files here. Give timestamps, or if these are not frame numbers, write * for them");
            count = std::max(count, sequence.numbering == Numbering::clock ? 0 : span);
        }
        for (int64_t index = 0; index < count; ++index) {
            table->numbers.push_back(first + index);
            table->times.push_back(std::llround(static_cast<double>(index) * 1e6 / manifest.frame_rate));
        }
        table->is_regular = true;
    }
    table->frame_rate = manifest.frame_rate;
    for (ImageSource* source : sources)
        source->use_frames(table);
}

void ImageSource::use_frames(std::shared_ptr<const FrameTable> table)
{
    if (sequence_.numbering == Numbering::clock) {
        FrameTable own{{}, {}, table->frame_rate, false};
        for (const SequenceFile& file : sequence_.files)
            own.numbers.push_back(file.number);
        own.times = own.numbers;
        table_ = std::make_shared<FrameTable>(std::move(own));
        return;
    }
    table_ = std::move(table);
    const std::vector<int64_t>& numbers = table_->numbers;
    const bool by_position = sequence_.numbering == Numbering::order;
    for (SequenceFile& file : sequence_.files) {
        if (by_position ? std::cmp_greater_equal(file.number, numbers.size())
                        : !std::ranges::binary_search(numbers, file.number))
            fail_data(key_.place, ": ", location_of(file).name,
                      " has no time, expected a line for it in the timestamps");
        if (by_position)
            file.number = numbers[file.number];
    }
}

std::optional<int64_t> ImageSource::clock_start() const
{
    return sequence_.numbering == Numbering::clock ? std::optional(sequence_.files[0].number) : std::nullopt;
}

void ImageSource::report_gaps() const
{
    if (!sequence_.irregularity.empty())
        warn_(key_.place + ": " + sequence_.irregularity);
    const std::vector<int64_t>& numbers = table_->numbers;
    if (sequence_.files.size() == numbers.size())
        return;
    constexpr int most_listed = 8;
    std::string gaps;
    int gap_count = 0;
    size_t from = 0;
    for (size_t file = 0; file <= sequence_.files.size(); ++file) {
        const size_t to = file == sequence_.files.size()
                              ? numbers.size()
                              : std::ranges::lower_bound(numbers, sequence_.files[file].number) - numbers.begin();
        if (to > from && ++gap_count <= most_listed)
            gaps +=
                concat(gaps.empty() ? "" : ", ", numbers[from], to > from + 1 ? concat(" to ", numbers[to - 1]) : "");
        from = to + 1;
    }
    warn_(concat(key_.place, ": \"", key_.path, "\" has a gap: no file for number ", gaps,
                 gap_count > most_listed ? ", ..." : "", ". The view is marked missing in ",
                 numbers.size() - sequence_.files.size(), " of ", numbers.size(), " frames"));
}

SourceInfo ImageSource::prepare(int64_t offset, int /*threads*/)
{
    offset_ = offset;
    report_gaps();
    const Location first = location_of(sequence_.files[0]);
    const Bytes data = read_image(folder_, first, content_);
    ImageCoder coder(folder_.format());
    const DMPictureType type = coder.describe(first.name, data);
    if (content_ == DM_CONTENT_DEPTH)
        check_depth_picture(type, first.name, coder, [&] { return coder.decode(first.name, data); });
    return {type, table_->frame_rate, table_->times.front() + offset,
            table_->times.back() + offset + std::llround(1e6 / table_->frame_rate),
            table_->is_regular && offset == 0 ? std::ssize(table_->times) : 0};
}

Location ImageSource::location_of(const SequenceFile& file) const
{
    return {base_.name + file.name + rest_, base_.is_local};
}

size_t ImageSource::first_file_from(size_t frame) const
{
    return std::ranges::lower_bound(sequence_.files, table_->numbers[frame], {}, &SequenceFile::number) -
           sequence_.files.begin();
}

int64_t ImageSource::next_time()
{
    return next_ < table_->times.size() ? table_->times[next_] + offset_ : no_more_frames;
}

Shot ImageSource::take()
{
    const size_t frame = next_++;
    const size_t file = first_file_from(frame);
    if (file == sequence_.files.size() || sequence_.files[file].number != table_->numbers[frame])
        return {};
    return {location_of(sequence_.files[file]), nullptr};
}

void ImageSource::seek(int64_t time)
{
    next_ = std::max<ptrdiff_t>(std::ranges::upper_bound(table_->times, time - offset_) - table_->times.begin() - 1, 0);
}

calibration::Moment ImageSource::moment(int64_t time) const
{
    const std::vector<int64_t>& times = table_->times;
    const int64_t own = time - offset_;
    ptrdiff_t frame = std::min(std::ranges::lower_bound(times, own) - times.begin(), std::ssize(times) - 1);
    if (frame > 0 && own - times[frame - 1] < times[frame] - own)
        --frame;
    const auto picture = static_cast<int64_t>(std::min(first_file_from(frame), sequence_.files.size() - 1));
    return {frame,
            std::ssize(times),
            picture,
            std::ssize(sequence_.files),
            static_cast<double>(times[frame] - times[0]) / 1e6,
            sequence_.numbering == Numbering::clock ? std::optional(static_cast<double>(times[frame]) / 1e6)
                                                    : std::nullopt};
}

} // namespace dm::capture
