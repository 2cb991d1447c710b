#pragma once

#include "avformat/manifest.h"
#include "avformat/manifest_text.h"
#include "avformat/point_cloud.h"
#include "avformat/view_images.h"
#include "avutil/host.h"
#include "model/motion/performance.h"

namespace dm::capture {

/// Turns up to three streams of frames into a capture folder.
class Writer {
public:
    /// The folder and the host must outlive it.
    Writer(OutputFolder& folder, const Host& host, int stream_count, double frame_rate, bool writes_points);

    /// Frames of all streams come in the order of their times.
    void add(int stream, std::string_view title, Picture picture);
    void finish();

private:
    struct OutputStream {
        int index = 0;
        DMPictureType type{};
        Rig rig; ///< of its first frame
        bool carries_rig = false;
        std::vector<ViewImages> images;
    };
    struct OutputView {
        std::string name;
        std::string folder;
        CameraTrack camera;
        CameraTrack color_camera;
    };
    struct Frames {
        double time = 0;
        PerContent<std::shared_ptr<Picture>> pictures;
    };

    size_t content_of(int stream, std::string_view title, const Picture& picture);
    void lay_out();
    void lay_out_views(const Rig& rig);
    [[nodiscard]] Rig rig_of(size_t content, const Frame& frame, const Rig* leading) const;
    void write_oldest();
    void write_points(const Frames& frames, const PerContent<Rig>& rigs);
    void record_proxy(const Frames& frames);
    [[nodiscard]] std::string view_text(size_t index) const;
    void update_manifest();

    OutputFolder& folder_;
    const Host& host_;
    int stream_count_;
    double frame_rate_;
    bool writes_points_;
    PerContent<std::unique_ptr<OutputStream>> streams_;
    size_t lead_ = 0; // the content whose rig names the views and gives their `camera`
    std::vector<OutputView> views_;
    std::deque<Frames> waiting_;
    size_t frame_count_ = 0;
    TimeTrack times_;
    PerformanceRecorder performance_;
    std::vector<std::string> proxy_members_;
    PointCloudMaker point_clouds_;
    NumberedFiles point_files_{"points", ".ply"};
    std::string manifest_text_;
};

} // namespace dm::capture
