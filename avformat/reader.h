#pragma once

#include "avformat/capture.h"
#include "avformat/timeline.h"
#include "avformat/workers.h"
#include "avutil/host.h"

namespace dm::capture {

struct CaptureFrame {
    Picture picture; ///< with its rig
    int stream = 0;
    int64_t time = 0;
    bool is_damaged = false;
};

/// Assembles a capture's frames, a few ahead of the caller and on several threads.
class Reader {
public:
    /// The capture and the folder must outlive it.
    Reader(const Capture& capture, const Folder& folder, const Host& host, int threads);

    /// `wanted` has a bit for each stream; the others are not touched. None at the end.
    std::optional<CaptureFrame> read(unsigned wanted);
    void seek(int64_t time, bool backward);

private:
    struct Pending {
        CaptureFrame frame;
        Rig rig;
        std::vector<std::future<void>> views; // not valid for a missing view
    };

    void start_timeline();
    void read_ahead();
    void plan_frame(int stream, int64_t time, std::span<Shot> shots);
    std::future<void> start_view(Shot shot, const Frame& frame, const Rect& rect, const Stream& stream);
    CaptureFrame finish(Pending pending);

    const Capture& capture_;
    const Folder& folder_;
    const Host& host_;
    unsigned wanted_ = 0;
    int64_t position_; // where the next timeline starts
    bool backward_ = false;
    std::optional<Timeline> timeline_;
    std::exception_ptr failure_; // met while reading ahead; thrown after the frames before it
    PerContent<PicturePool> pools_;
    std::deque<Pending> pending_;
    Workers workers_; // last, so that its jobs end before their frames are freed
};

} // namespace dm::capture
