#include "avformat/timeline.h"

#include "model/pairing.h"

namespace dm::capture {

Timeline::Timeline(std::vector<Source*> sources, double frame_rate, int64_t time, bool backward)
    : sources_(std::move(sources)), tolerance_(pairing_tolerance(frame_rate))
{
    // From two frames earlier, so that frames fall into the same instants as when read from the start.
    for (Source* source : sources_)
        if (source)
            source->seek(time - 4 * tolerance_);
    for (std::optional<Instant> instant = pair(); instant; instant = pair()) {
        const int64_t found = instant->time;
        if (found <= time)
            paired_.clear();
        if (found >= time || backward)
            paired_.push_back(std::move(*instant));
        if (found >= time)
            break;
    }
}

std::optional<Instant> Timeline::next()
{
    if (paired_.empty())
        return pair();
    Instant instant = std::move(paired_.front());
    paired_.pop_front();
    return instant;
}

std::optional<Instant> Timeline::pair()
{
    std::vector<int64_t> times;
    times.reserve(sources_.size());
    for (Source* source : sources_)
        times.push_back(source ? source->next_time() : no_more_frames);
    const std::vector<int> members = next_instant(times, tolerance_);
    if (members.empty())
        return std::nullopt;
    last_time_ = std::max(times[members[0]], last_time_ + 1);
    Instant instant{last_time_, std::vector<Shot>(sources_.size())};
    for (const int member : members)
        instant.shots[member] = sources_[member]->take();
    return instant;
}

} // namespace dm::capture
