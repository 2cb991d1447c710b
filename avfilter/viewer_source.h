// The ways in which a viewer's state reaches viewweight. None of them ever blocks.
#pragma once

#include "model/viewer/viewer_state.h"

#include <memory>

namespace dm {

/// A state, or why there is none.
struct ViewerMessage {
    ViewerState state;
    std::string fault;
};

class ViewerSource {
public:
    virtual ~ViewerSource() = default;

    /// What has come since the last call, up to the stream time `now`. Data with no time of its own is given `now`.
    virtual std::vector<ViewerMessage> poll(double now) = 0;
};

/// Lines of `time yaw pitch distance weight` from a file or pipe. With `is_live`, their times are another clock's.
std::unique_ptr<ViewerSource> open_viewer_file(const std::string& name, bool is_live);

/// Listens at `udp://[host][:port]`. Each orbit's distance is a multiple of the viewpoint's own.
/// `screen_distance` is that of the centred head, in metres. Throws if the address cannot be used.
std::unique_ptr<ViewerSource> open_opentrack(const std::string& address, double screen_distance, double gain);

/// Particles as `yaw pitch distance weight`, with `|` between them: headtrack's metadata, and the `state` command.
ViewerMessage parse_viewer_state(std::string text, std::string_view origin, double time);

/// Owns a POSIX file descriptor.
class Descriptor {
public:
    Descriptor() = default;
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { reset(-1); }

    void reset(int descriptor);
    [[nodiscard]] int get() const { return descriptor_; }

private:
    int descriptor_ = -1;
};

} // namespace dm
