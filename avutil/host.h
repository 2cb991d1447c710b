#pragma once

#include "avutil/api.h"
#include "model/error.h"
#include "model/executor.h"

#include <new>

namespace dm {

/// FFmpeg's log, threads and expression evaluator. A default Host is silent and serial.
class Host : public Executor {
public:
    Host() = default;
    explicit Host(const DMHost& host) : host_(host) {}

    template <class... Parts>
    void log(DMLogLevel level, const Parts&... parts) const
    {
        if (host_.log)
            host_.log(host_.context, level, concat(parts...).c_str());
    }

    /// The value of an option that is an expression of t and n. Throws unless it is a finite number.
    [[nodiscard]] double evaluate(const char* option, const char* expression, double t, double n) const;

    [[nodiscard]] int thread_count() const override;
    void run(int count, const std::function<void(int)>& job) const override;

    /// The C boundary: runs the action, and turns an exception into a logged message and a status.
    template <class Action>
    int guard(Action&& action) const noexcept
    {
        try {
            action();
            return 0;
        } catch (...) {
            return report_current_exception();
        }
    }

private:
    [[nodiscard]] int report_current_exception() const noexcept;

    DMHost host_{};
};

/// Throws if a call back into the glue failed.
inline void check_status(int status, const char* action)
{
    if (status < 0)
        throw Error(status, concat("could not ", action));
}

} // namespace dm
