// The text files of an export that describe cameras and times.
#pragma once

#include "avformat/output_folder.h"

namespace dm::capture {

std::string json_string(std::string_view text);
std::string json_number(double value);
/// `"key": value` lines, at that depth of nesting.
std::string json_object(std::span<const std::string> members, int depth);
std::string json_member(std::string_view key, std::string_view value);

/// The manifest's members for it.
std::vector<std::string> depth_encoding_members(const DepthEncoding& depth);

/// One camera over time: a manifest's inline camera, until it changes and becomes an Open3D trajectory. That format
/// holds the very numbers of a rig, where a .log would have to invert them.
class CameraTrack {
public:
    CameraTrack(const OutputFolder& folder, std::string path) : folder_(&folder), path_(std::move(path)) {}

    /// Frames that were skipped keep the camera before them.
    void set(size_t frame, const std::optional<Camera>& camera);
    void start_moving();
    void finish(size_t frame_count);

    [[nodiscard]] bool moves() const { return moves_; }
    [[nodiscard]] const std::optional<Camera>& camera() const { return camera_; }
    /// The manifest's member for it, with `prefix` before its key; empty if there is no camera.
    [[nodiscard]] std::string member(std::string_view prefix) const;

private:
    void write_until(size_t frame);

    const OutputFolder* folder_;
    std::string path_;
    std::optional<Camera> camera_;
    bool is_set_ = false;
    bool moves_ = false;
    size_t written_ = 0;
    std::unique_ptr<File> file_;
};

/// The timestamps file, which is written only once the frame rate and the images no longer tell the times.
class TimeTrack {
public:
    static constexpr const char* path = "timestamps.txt";

    TimeTrack(const OutputFolder& folder, double frame_rate) : folder_(folder), frame_rate_(frame_rate) {}

    void add(double seconds, bool has_images);
    void finish();
    [[nodiscard]] bool is_written() const { return file_ != nullptr; }

private:
    void write_line(size_t frame, double seconds);

    const OutputFolder& folder_;
    double frame_rate_;
    size_t count_ = 0;
    double last_ = -1e300;
    std::unique_ptr<File> file_;
};

} // namespace dm::capture
