#pragma once

#include "avformat/source.h"

namespace dm::capture {

/// A video file, or one track of an Azure Kinect recording.
class VideoSource final : public Source {
public:
    /// The stream titled after the content or, if there is none, the first video stream.
    static std::unique_ptr<VideoSource> open(const Folder& folder, const PathKey& key, DMContent content,
                                             const calibration::Warn& warn);
    /// None if the recording has no such track.
    static std::unique_ptr<VideoSource> open_recording(const Folder& folder, const PathKey& key, DMContent content,
                                                       const calibration::Warn& warn);

    VideoSource(const Folder& folder, const PathKey& key, DMContent content, calibration::Warn warn);

    /// Empty if there is none.
    [[nodiscard]] ByteSpan attachment(const char* name) const;
    [[nodiscard]] const std::string& name() const { return file_.name; }

    [[nodiscard]] std::optional<int64_t> clock_start() const override;
    SourceInfo prepare(int64_t offset, int threads) override;
    int64_t next_time() override;
    Shot take() override;
    void seek(int64_t time) override;
    [[nodiscard]] calibration::Moment moment(int64_t time) const override;

private:
    void reopen();
    void use_device_time();
    [[nodiscard]] int64_t tag_microseconds(const char* key) const;
    [[nodiscard]] int64_t from_file_time(double microseconds) const;
    [[nodiscard]] int64_t start() const { return from_file_time(static_cast<double>(info_.start)); }

    void* format_;
    Location file_;
    DMContent content_;
    calibration::Warn warn_;
    bool falls_back_ = false; // to a stream of any title
    std::unique_ptr<DMVideo, void (*)(DMVideo*)> video_{nullptr, dm_video_close};
    DMVideoInfo info_{};
    int threads_ = 1;
    double time_scale_ = 1;
    int64_t offset_ = 0;
    std::optional<int64_t> device_offset_;
    bool is_at_start_ = true;
    std::optional<int64_t> next_time_; // none until the next picture has been read
    std::optional<int64_t> last_time_;
    std::shared_ptr<Picture> next_picture_;
};

} // namespace dm::capture
