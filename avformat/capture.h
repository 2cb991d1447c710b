#pragma once

#include "avformat/placement.h"
#include "avformat/source.h"
#include "model/motion/performance.h"

namespace dm::capture {

/// The depth, the colour or the masks of all views.
struct Stream {
    StreamType type;
    Rig rig;                      ///< without cameras
    std::vector<Source*> sources; ///< by view; null where a view has no such pictures
};

/// A manifest with its files opened. Times are microseconds.
class Capture {
public:
    /// `views` is a list for Rig::find_views(), or empty for all. The folder must outlive the capture.
    Capture(const Manifest& manifest, const Folder& folder, std::string_view views, int threads,
            calibration::Warn warn);

    [[nodiscard]] const std::vector<Stream>& streams() const { return streams_; }
    /// Of all sources together; it has no type.
    [[nodiscard]] const SourceInfo& timing() const { return timing_; }
    /// The stream's rig with the cameras where they are at that time.
    [[nodiscard]] Rig rig_at(const Stream& stream, int64_t time) const;
    /// Attaches the pose and the model of that time, if the capture has them.
    void attach_proxy(const Frame& frame, int64_t time) const;

private:
    struct OpenView {
        size_t index = 0; // in the manifest
        PerContent<std::unique_ptr<Source>> sources;
        PerContent<SourceInfo> infos;
        std::optional<calibration::Entry> recorded;
        calibration::ViewCameras cameras;

        [[nodiscard]] Size size_of(size_t content) const
        {
            return {infos[content].type.width, infos[content].type.height};
        }
        [[nodiscard]] bool uses_color_camera(DMContent content) const;
    };

    [[nodiscard]] OpenView open_view(const Manifest& manifest, size_t index, const Folder& folder) const;
    void prepare_sources(const Manifest& manifest, int64_t clock_origin, int threads);
    void add_timing(const SourceInfo& info);
    void add_stream(const Manifest& manifest, DMContent content);
    [[nodiscard]] Size absent_size(const OpenView& view, DMContent content, Size largest) const;

    calibration::Warn warn_;
    std::vector<OpenView> views_;
    std::vector<Stream> streams_;
    std::optional<Performance> performance_;
    const Source* frame_counter_ = nullptr; // set if the motion follows frame numbers, not times
    SourceInfo timing_{{}, 0, INT64_MAX, INT64_MIN, -1};
};

} // namespace dm::capture
