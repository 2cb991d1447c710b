#include "avfilter/viewer_source.h"

#include <deque>
#include <fcntl.h>
#include <unistd.h>
#include <utility>

namespace dm {
namespace {

class ViewerFile final : public ViewerSource {
public:
    ViewerFile(std::string name, bool is_live) : name_(std::move(name)), is_live_(is_live) {}

    std::vector<ViewerMessage> poll(double now) override
    {
        std::vector<ViewerMessage> due;
        if (file_.get() < 0)
            file_.reset(::open(name_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
        // Limited, so that an endless writer cannot hold the video up.
        constexpr int most_blocks = 256;
        for (int block = 0; block < most_blocks && wants_more(now) && read_block(); ++block)
            parse_lines();
        // Times in a file are rounded.
        constexpr double rounding = 1e-3;
        while (!queue_.empty() && (is_live_ || queue_.front().state.time <= now + rounding)) {
            due.push_back(std::move(queue_.front()));
            queue_.pop_front();
            if (is_live_)
                due.back().state.time = now;
        }
        return due;
    }

private:
    static constexpr size_t block_size = 1 << 16;

    [[nodiscard]] bool wants_more(double now) const
    {
        return is_live_ || queue_.size() < 2 || queue_.back().state.time <= now + 1;
    }

    void add_fault(std::string fault)
    {
        if (queue_.empty() || queue_.back().fault.empty())
            queue_.push_back({{last_time_, {}}, std::move(fault)});
    }

    /// False if there is nothing more for now.
    bool read_block()
    {
        Bytes block(block_size);
        const ssize_t count = file_.get() < 0 ? -1 : ::read(file_.get(), block.data(), block.size());
        if (count < 0 && errno != EAGAIN && errno != EINTR)
            add_fault(concat("cannot read ", name_, ": ", std::strerror(errno)));
        if (count > 0) {
            pending_.insert(pending_.end(), block.begin(), block.begin() + count);
            return true;
        }
        has_ended_ = count == 0;
        parse_lines();
        return false;
    }

    void parse_lines()
    {
        // UTF-16 and UTF-32 cannot be cut at a byte, so they wait for their end.
        const bool is_wide = std::ranges::find(pending_, 0) != pending_.end();
        const auto last_end =
            std::find_if(pending_.rbegin(), pending_.rend(), [](uint8_t byte) { return byte == '\n'; });
        constexpr size_t longest_wait = size_t{1} << 23;
        const size_t whole = std::exchange(has_ended_, false) || pending_.size() > longest_wait ? pending_.size()
                             : is_wide                                                          ? 0
                                       : pending_.rend() - last_end;
        if (whole == 0)
            return;
        try {
            const std::string text = decode_text(std::span(pending_).first(whole), name_);
            for (TextLine& line : split_lines(text, name_, '#')) {
                line.number += static_cast<int>(lines_before_ % (1 << 30));
                add_line(line);
            }
            lines_before_ += std::ranges::count(text, '\n');
        } catch (const Error& error) {
            add_fault(error.what());
        }
        pending_.erase(pending_.begin(), pending_.begin() + static_cast<ptrdiff_t>(whole));
    }

    void add_line(const TextLine& line)
    {
        try {
            const double time = line.value(0);
            const ViewerParticle particle = parse_particle(line, 1);
            if (time < last_time_ && !is_live_)
                line.fail("time ", line.words[0], " is earlier than the line before");
            if (queue_.empty() || time != last_time_ || !queue_.back().fault.empty())
                queue_.push_back({{time, {}}, {}});
            queue_.back().state.particles.push_back(particle);
            last_time_ = time;
        } catch (const Error& error) {
            add_fault(error.what());
        }
    }

    std::string name_;
    bool is_live_;
    Descriptor file_;
    Bytes pending_;
    bool has_ended_ = false;
    int64_t lines_before_ = 0;
    double last_time_ = -1e300;
    std::deque<ViewerMessage> queue_;
};

} // namespace

void Descriptor::reset(int descriptor)
{
    if (descriptor_ >= 0)
        ::close(descriptor_);
    descriptor_ = descriptor;
}

std::unique_ptr<ViewerSource> open_viewer_file(const std::string& name, bool is_live)
{
    return std::make_unique<ViewerFile>(name, is_live);
}

ViewerMessage parse_viewer_state(std::string text, std::string_view origin, double time)
{
    std::ranges::replace(text, '|', '\n');
    ViewerMessage message{{time, {}}, {}};
    try {
        for (const TextLine& line : split_lines(text, origin))
            message.state.particles.push_back(parse_particle(line, 0));
        if (message.state.particles.empty())
            message.fault = concat(origin, " is empty");
    } catch (const Error& error) {
        message.fault = error.what();
    }
    return message;
}

} // namespace dm
