#include "avformat/video_source.h"

#include "avformat/manifest.h"
#include "avformat/placement.h"
#include "model/limits.h"
#include "model/pairing.h"
#include "model/text_file.h"

#include <cmath>
#include <utility>

namespace dm::capture {

VideoSource::VideoSource(const Folder& folder, const PathKey& key, DMContent content, calibration::Warn warn)
    : format_(folder.format()), file_(folder.locate_file(key)), content_(content), warn_(std::move(warn))
{
}

std::unique_ptr<VideoSource> VideoSource::open(const Folder& folder, const PathKey& key, DMContent content,
                                               const calibration::Warn& warn)
{
    auto source = std::make_unique<VideoSource>(folder, key, content, warn);
    source->falls_back_ = true;
    source->reopen();
    if (!source->video_)
        fail_data(key.place, " is \"", key.path, "\", which has no video: expected an image, a sequence or a video");
    return source;
}

std::unique_ptr<VideoSource> VideoSource::open_recording(const Folder& folder, const PathKey& key, DMContent content,
                                                         const calibration::Warn& warn)
{
    auto source = std::make_unique<VideoSource>(folder, key, content, warn);
    source->reopen();
    if (!source->video_)
        return nullptr;
    source->use_device_time();
    return source;
}

void VideoSource::reopen()
{
    DMVideo* video = nullptr;
    check_io(
        dm_video_open(format_, file_.url().c_str(), content_names[content_], falls_back_, max_frame_pixels, &video),
        file_.name, "open it as a video");
    if (video_ && !video)
        fail_data(file_.name, ": the file changed while it was read");
    if (video && !video_)
        info_ = dm_video_info(video);
    video_.reset(video);
    is_at_start_ = true;
    next_time_ = last_time_ = std::nullopt;
}

int64_t VideoSource::tag_microseconds(const char* key) const
{
    const char* text = dm_video_tag(video_.get(), key);
    const std::optional<double> nanoseconds = parse_number(text ? text : "0");
    if (!nanoseconds || std::abs(*nanoseconds) > max_seconds * 1e9)
        fail_data(file_.name, ": the tag ", key, " is '", text ? text : "", "', expected nanoseconds");
    return std::llround(*nanoseconds / 1000);
}

void VideoSource::use_device_time()
{
    // A recording that was never closed lacks its time scale, so its microseconds are read as milliseconds.
    // A copy made by FFmpeg has real milliseconds: only the distance between frames tells the two apart.
    if (info_.tick > 1e-4) {
        const int64_t first = next_time();
        take();
        if (next_time() != no_more_frames && next_time() - first > 20'000'000) {
            warn_(file_.name + ": the recording was not closed, so its times are taken as microseconds");
            time_scale_ = 1e-3;
        }
        reopen();
    }
    if (!dm_video_tag(video_.get(), "K4A_START_OFFSET_NS"))
        warn_(file_.name + ": it has no tag K4A_START_OFFSET_NS, so it may not line up with other recordings");
    // Depth is delayed on purpose, to keep the devices' lasers apart; it still belongs to its colour frame.
    device_offset_ = tag_microseconds("K4A_START_OFFSET_NS") -
                     (content_ == DM_CONTENT_DEPTH ? tag_microseconds("K4A_DEPTH_DELAY_NS") : 0);
    offset_ = *device_offset_;
}

ByteSpan VideoSource::attachment(const char* name) const
{
    const DMBytes bytes = dm_video_attachment(video_.get(), name);
    return {bytes.data, bytes.size};
}

int64_t VideoSource::from_file_time(double microseconds) const
{
    return std::llround(std::clamp(microseconds * time_scale_, -max_seconds * 1e6, max_seconds * 1e6)) + offset_;
}

std::optional<int64_t> VideoSource::clock_start() const
{
    return device_offset_ ? std::optional(start()) : std::nullopt;
}

SourceInfo VideoSource::prepare(int64_t offset, int threads)
{
    offset_ += offset;
    threads_ = threads;
    if (info_.type.width < 1 || info_.type.format.plane_count < 1)
        fail_data(file_.name, ": the video has no frame that can be decoded within the size limits");
    if (info_.is_rotated)
        warn_(file_.name +
              ": the video asks players to turn it, but is read as stored. Its calibration must match that");
    if (content_ == DM_CONTENT_DEPTH) {
        ImageCoder coder(format_);
        check_depth_picture(info_.type, file_.name, coder, [&] {
            if (next_time() == no_more_frames)
                fail_data(file_.name, ": the video has no frame");
            const Shot first = take();
            reopen();
            return std::move(*first.picture);
        });
        if (info_.type.format.family == DM_PIXELS_YUV)
            warn_(concat(file_.name, ": depth is the luma of ", info_.type.format.name,
                         " as stored, whatever its range"));
    }
    const double rate = info_.frame_rate < 0.1 ? info_.frame_rate / time_scale_ : info_.frame_rate;
    info_.frame_rate = rate >= 0.001 && rate <= 100000 ? rate : 0;
    const int64_t end = from_file_time(static_cast<double>(info_.end));
    return {info_.type, info_.frame_rate, start(), std::max(end, start() + 2 * pairing_tolerance(info_.frame_rate)), 0};
}

int64_t VideoSource::next_time()
{
    if (next_time_)
        return *next_time_;
    is_at_start_ = false;
    DMFrame frame{};
    const int count = dm_video_read(video_.get(), threads_, &frame);
    check_io(count, file_.name, "read it");
    next_picture_ = std::make_shared<Picture>(frame);
    if (count == 0)
        next_time_ = no_more_frames;
    else if (!std::isnan(frame.time))
        next_time_ = from_file_time(frame.time * 1e6);
    else
        next_time_ = last_time_ ? *last_time_ + 2 * pairing_tolerance(info_.frame_rate) : start();
    return *next_time_;
}

Shot VideoSource::take()
{
    last_time_ = std::exchange(next_time_, std::nullopt);
    return {file_, std::move(next_picture_)};
}

void VideoSource::seek(int64_t time)
{
    // Containers that index by decoding time, or not at all, can land late: try further back, and at last from the
    // start.
    for (int64_t margin = 0; time - margin > start() && margin < 60'000'000; margin = 4 * margin + 500'000) {
        is_at_start_ = false;
        next_time_ = last_time_ = std::nullopt;
        if (dm_video_seek(video_.get(), std::llround(static_cast<double>(time - margin - offset_) / time_scale_)) < 0)
            break;
        if (next_time() <= time && !std::isnan(next_picture_->time()))
            return;
    }
    if (!is_at_start_)
        reopen();
}

calibration::Moment VideoSource::moment(int64_t time) const
{
    calibration::Moment moment;
    moment.elapsed = static_cast<double>(std::max<int64_t>(time - start(), 0)) / 1e6;
    moment.frame = std::llround(moment.elapsed * (info_.frame_rate > 0 ? info_.frame_rate : 30));
    return moment;
}

} // namespace dm::capture
