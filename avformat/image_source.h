#pragma once

#include "avformat/manifest.h"
#include "avformat/sequence.h"
#include "avformat/source.h"

namespace dm::capture {

/// The frames that all sequences of a capture have, whether or not each has a file for them.
struct FrameTable {
    std::vector<int64_t> numbers; ///< rising
    std::vector<int64_t> times;   ///< microseconds
    double frame_rate = 0;
    bool is_regular = false;
};

/// An image's file, ready for the decoder.
Bytes read_image(const Folder& folder, const Location& file, DMContent content);

/// An image, or a sequence of them.
class ImageSource final : public Source {
public:
    /// None if the path names a video. The folder must outlive the source.
    static std::unique_ptr<ImageSource> open(const Folder& folder, const PathKey& key, DMContent content,
                                             const calibration::Warn& warn);
    /// Gives the sources one table: that of the manifest's timestamps, or else all numbers from their first to their
    /// last.
    static void share_frames(std::span<ImageSource* const> sources, const Manifest& manifest, const Folder& folder);

    ImageSource(const Folder& folder, PathKey key, DMContent content, calibration::Warn warn)
        : folder_(folder), key_(std::move(key)), content_(content), warn_(std::move(warn))
    {
    }

    [[nodiscard]] std::optional<int64_t> clock_start() const override;
    SourceInfo prepare(int64_t offset, int threads) override;
    int64_t next_time() override;
    Shot take() override;
    void seek(int64_t time) override;
    [[nodiscard]] calibration::Moment moment(int64_t time) const override;

private:
    void list(const Pattern& pattern);
    void use_frames(std::shared_ptr<const FrameTable> table);
    void report_gaps() const;
    [[nodiscard]] Location location_of(const SequenceFile& file) const;
    [[nodiscard]] size_t first_file_from(size_t frame) const;

    const Folder& folder_;
    PathKey key_;
    DMContent content_;
    calibration::Warn warn_;
    Location base_; // a file's location is this, its name, then rest_
    std::string rest_;
    Sequence sequence_;
    std::shared_ptr<const FrameTable> table_;
    int64_t offset_ = 0;
    size_t next_ = 0;
};

} // namespace dm::capture
