#include "avutil/host.h"

#include <cmath>
#include <exception>
#include <hwy/targets.h>
#include <mutex>

namespace dm {

double Host::evaluate(const char* option, const char* expression, double t, double n) const
{
    double value = 0;
    if (!host_.evaluate || host_.evaluate(host_.context, expression, t, n, &value) < 0 || !std::isfinite(value))
        fail_usage(option, " is '", expression, "', expected a number or an expression of t and n with a finite value");
    return value;
}

int Host::thread_count() const
{
    return host_.thread_count ? host_.thread_count(host_.context) : 1;
}

void Host::run(int count, const std::function<void(int)>& job) const
{
    if (count < 2 || thread_count() < 2) {
        Executor::run(count, job);
        return;
    }
    struct Batch {
        const std::function<void(int)>& job;
        std::mutex mutex;
        std::exception_ptr failure;
    } batch{job, {}, {}};
    const DMJob run_one = [](void* argument, int index) {
        auto& shared = *static_cast<Batch*>(argument);
        try {
            shared.job(index);
        } catch (...) {
            const std::scoped_lock lock(shared.mutex);
            shared.failure = std::current_exception();
        }
    };
    host_.run_jobs(host_.context, count, run_one, &batch);
    if (batch.failure)
        std::rethrow_exception(batch.failure);
}

int Host::report_current_exception() const noexcept
{
    const auto report = [this](const char* message, int status) {
        if (host_.log)
            host_.log(host_.context, DM_LOG_ERROR, message);
        return status;
    };
    try {
        throw;
    } catch (const Error& error) {
        return report(error.what(), error.status());
    } catch (const std::bad_alloc&) {
        return report("out of memory", status_no_memory);
    } catch (const std::exception& error) {
        return report(error.what(), status_bad_data);
    } catch (...) {
        return report("unknown failure", status_bad_data);
    }
}

} // namespace dm

void dm_limit_simd(DMSimdLevel level)
{
    // Components open on several threads, and changing the targets makes every kernel dispatch again.
    static std::mutex mutex;
    static DMSimdLevel current = DM_SIMD_ALL;
    const std::scoped_lock lock(mutex);
    if (level == current)
        return;
    current = level;
    const int64_t portable = HWY_SCALAR | HWY_EMU128;
    hwy::DisableTargets(level == DM_SIMD_ALL ? 0 : ~(level == DM_SIMD_SSE4 ? portable | HWY_SSE4 : portable));
}
