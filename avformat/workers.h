#pragma once

#include "avformat/pictures.h"

#include <condition_variable>
#include <deque>
#include <future>
#include <thread>

namespace dm::capture {

/// Threads with an image coder each, because libavformat has none to lend. They start when there is work for them.
/// Destruction waits for the running jobs and drops the others.
class Workers {
public:
    using Job = std::packaged_task<void(ImageCoder&)>;

    Workers(void* format, int thread_count) : format_(format), thread_count_(thread_count) {}

    /// Enough jobs to keep every thread busy.
    [[nodiscard]] size_t backlog() const { return 2 * thread_count_ + 2; }
    /// The future rethrows what the job throws.
    std::future<void> start(Job job);
    /// Drops the jobs that have not begun; their futures become ready.
    void cancel();

private:
    void work(const std::stop_token& stop, ImageCoder& coder);

    void* format_;
    size_t thread_count_;
    std::mutex mutex_;
    std::condition_variable_any has_jobs_;
    std::deque<Job> jobs_;
    std::vector<std::jthread> threads_;
};

} // namespace dm::capture
