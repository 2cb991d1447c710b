#include "avformat/workers.h"

namespace dm::capture {

std::future<void> Workers::start(Job job)
{
    if (threads_.size() < thread_count_)
        threads_.emplace_back(
            [this, coder = ImageCoder(format_)](const std::stop_token& stop) mutable { work(stop, coder); });
    std::future<void> done = job.get_future();
    {
        const std::scoped_lock lock(mutex_);
        jobs_.push_back(std::move(job));
    }
    has_jobs_.notify_one();
    return done;
}

void Workers::cancel()
{
    const std::scoped_lock lock(mutex_);
    jobs_.clear();
}

void Workers::work(const std::stop_token& stop, ImageCoder& coder)
{
    for (;;) {
        std::unique_lock lock(mutex_);
        has_jobs_.wait(lock, stop, [this] { return !jobs_.empty(); });
        if (stop.stop_requested())
            return;
        Job job = std::move(jobs_.front());
        jobs_.pop_front();
        lock.unlock();
        job(coder);
    }
}

} // namespace dm::capture
