#pragma once

#include "model/text.h"

#include <cerrno>
#include <stdexcept>

namespace dm {

// The values of FFmpeg's AVERROR codes, so that they cross the C boundary in both directions as they are.
inline constexpr int status_bad_usage = -EINVAL;
inline constexpr int status_no_memory = -ENOMEM;
inline constexpr int status_bad_data = -0x41444e49;

/// The one exception type of the project. Its message is shown to the user, so it names the cause.
class Error : public std::runtime_error {
public:
    Error(int status, const std::string& message) : std::runtime_error(message), status_(status) {}
    [[nodiscard]] int status() const { return status_; }

private:
    int status_;
};

/// For a damaged or malformed file, packet or side data.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail_data(const Parts&... parts)
{
    throw Error(status_bad_data, concat(parts...));
}

/// For options or inputs that do not go together. Say what to do instead.
template <class... Parts>
[[noreturn, gnu::cold, gnu::noinline]] void fail_usage(const Parts&... parts)
{
    throw Error(status_bad_usage, concat(parts...));
}

} // namespace dm
