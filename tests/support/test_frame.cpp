#include "tests/support/test_frame.h"

#include <atomic>
#include <cstdlib>
#include <thread>

namespace dm::test {

DMPixelFormat pixel_format(const std::string& name)
{
    static const auto formats = [] {
        std::map<std::string, DMPixelFormat> known{
            {"grayf32le", {nullptr, DM_PIXELS_GRAY_FLOAT, 32, 0, 1, {4}, {}, {}}},
            {"rgb24", {nullptr, DM_PIXELS_RGB, 8, 0, 1, {3}, {}, {}}},
            {"yuv444p", {nullptr, DM_PIXELS_YUV, 8, 0, 3, {1, 1, 1}, {}, {}}},
            {"yuv420p", {nullptr, DM_PIXELS_YUV, 8, 0, 3, {1, 1, 1}, {0, 1, 1}, {0, 1, 1}}},
        };
        for (const int bits : {8, 9, 10, 12, 14, 16})
            for (const bool big_endian : {true, false})
                known[depth_format_name(bits, big_endian)] = {nullptr, DM_PIXELS_GRAY,     bits, big_endian,
                                                              1,       {bits > 8 ? 2 : 1}, {},   {}};
        return known;
    }();
    const auto found = formats.find(name);
    if (found == formats.end())
        fail_usage("the tests know no pixel format ", name);
    DMPixelFormat format = found->second;
    format.name = found->first.c_str();
    return format;
}

OwnedFrame::OwnedFrame(Size size, const std::string& format, double time)
{
    static const DMFrameMethods methods{
        [](const void* owner, DMSideData kind) {
            const auto& entries = static_cast<const OwnedFrame*>(owner)->side_data_;
            const auto found = entries.find(kind);
            return found == entries.end() ? DMBytes{} : DMBytes{found->second.data(), found->second.size()};
        },
        [](void* owner, DMSideData kind, DMBytes data) {
            static_cast<OwnedFrame*>(owner)->side_data_[kind] = Bytes(data.data, data.data + data.size);
            return 0;
        },
        [](const void* owner, const char* key) {
            const auto& entries = static_cast<const OwnedFrame*>(owner)->metadata_;
            const auto found = entries.find(key);
            return found == entries.end() ? nullptr : found->second.c_str();
        },
        [](void* owner, const char* key, const char* value) {
            static_cast<OwnedFrame*>(owner)->metadata_[key] = value;
            return 0;
        },
    };
    raw_ = {this, &methods, {}, {}, size.width, size.height, pixel_format(format), 0, 0, time};
    for (int index = 0; index < raw_.format.plane_count; ++index) {
        const Size plane = frame().plane<uint8_t>(index).size();
        raw_.linesize[index] = plane.width * raw_.format.bytes_per_pixel[index];
        planes_[index].resize(static_cast<size_t>(raw_.linesize[index]) * plane.height);
        raw_.data[index] = planes_[index].data();
    }
}

DMHost TestHost::raw()
{
    return {
        this,
        [](void* self, int /*level*/, const char* message) {
            static_cast<TestHost*>(self)->log_ += concat(message, "\n");
        },
        [](void* /*self*/, const char* expression, double /*t*/, double /*n*/, double* value) {
            char* end = nullptr;
            *value = std::strtod(expression, &end);
            return *end ? status_bad_usage : 0;
        },
        [](void* self) { return static_cast<TestHost*>(self)->threads_; },
        [](void* self, int count, DMJob job, void* argument) {
            std::atomic<int> next = 0;
            std::vector<std::jthread> workers(static_cast<TestHost*>(self)->threads_);
            for (std::jthread& worker : workers)
                worker = std::jthread([&] {
                    for (int index = next++; index < count; index = next++)
                        job(argument, index);
                });
        },
    };
}

std::filesystem::path data_folder()
{
    const char* folder = std::getenv("DEPTHMOVIE_DATA");
    return folder && std::filesystem::is_directory(folder) ? folder : "";
}

} // namespace dm::test
