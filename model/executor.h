#pragma once

#include <functional>

namespace dm {

/// Threads lent by the caller. This base class runs every job on the calling thread.
class Executor {
public:
    virtual ~Executor() = default;

    [[nodiscard]] virtual int thread_count() const { return 1; }

    /// Runs job(0) to job(count - 1) in any order and waits. If jobs throw, one of the exceptions is rethrown.
    /// A job must not call run() itself.
    virtual void run(int count, const std::function<void(int)>& job) const
    {
        for (int index = 0; index < count; ++index)
            job(index);
    }
};

} // namespace dm
