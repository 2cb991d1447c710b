#pragma once

#include "avformat/files.h"
#include "avformat/pictures.h"
#include "model/calibration/view_cameras.h"

namespace dm::capture {

/// One frame of a source: a decoded picture, an image still to be read, or a gap.
struct Shot {
    Location file; ///< with no name for a gap
    std::shared_ptr<Picture> picture;
};

/// What is known of a source before it is read. Times are microseconds.
struct SourceInfo {
    DMPictureType type{};
    double frame_rate = 0; ///< 0 if unknown
    int64_t start = 0;
    int64_t end = 0;
    int64_t frame_count = 0; ///< not 0 only if frame n is at n / frame_rate
};

/// The depth, colour or mask pictures of one view.
class Source {
public:
    virtual ~Source() = default;

    /// The first time on a clock that other sources share, if it runs on one.
    [[nodiscard]] virtual std::optional<int64_t> clock_start() const = 0;
    /// Call it once, before the functions below. `offset` is added to all times.
    virtual SourceInfo prepare(int64_t offset, int threads) = 0;

    /// no_more_frames at the end.
    virtual int64_t next_time() = 0;
    virtual Shot take() = 0;
    /// To a frame at or before that time, or else to the first.
    virtual void seek(int64_t time) = 0;
    /// Of the frame nearest to that time.
    [[nodiscard]] virtual calibration::Moment moment(int64_t time) const = 0;
};

} // namespace dm::capture
