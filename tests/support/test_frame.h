// Frames and threads for tests that run without FFmpeg.
#pragma once

#include "avutil/frame.h"
#include "avutil/host.h"

#include <filesystem>
#include <map>

namespace dm::test {

/// Describes gray, gray<bits><le|be>, grayf32le, rgb24, yuv420p or yuv444p as the glue would.
DMPixelFormat pixel_format(const std::string& name);

/// Owns what an AVFrame would.
class OwnedFrame {
public:
    OwnedFrame(Size size, const std::string& format, double time = 0);
    OwnedFrame(const OwnedFrame&) = delete;
    OwnedFrame& operator=(const OwnedFrame&) = delete;

    [[nodiscard]] Frame frame() const { return Frame(raw_); }
    [[nodiscard]] const DMFrame& raw() const { return raw_; }

private:
    DMFrame raw_{};
    std::array<Bytes, 4> planes_;
    std::map<DMSideData, Bytes> side_data_;
    std::map<std::string, std::string> metadata_;
};

/// A host that runs jobs on real threads and keeps what is logged.
class TestHost {
public:
    explicit TestHost(int threads = 1) : threads_(threads) {}

    [[nodiscard]] DMHost raw();
    [[nodiscard]] Host host() { return Host(raw()); }
    [[nodiscard]] const std::string& log() const { return log_; }

private:
    int threads_;
    std::string log_;
};

/// The folder of real captures, or an empty path if it is absent.
std::filesystem::path data_folder();

} // namespace dm::test
