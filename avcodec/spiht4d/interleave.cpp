#include "avcodec/spiht4d/interleave.h"

namespace dm::spiht4d {
namespace {

/// A shorter segment waits for the end of its bit plane, to save its two bytes of framing.
constexpr size_t short_segment = 96;

/// Strips that take turns, a pass each.
class StripGroup {
public:
    StripGroup(const StripEncoders& strips, int begin, int end, int first_plane, const Executor& executor)
        : strips_(strips), begin_(begin), count_(end - begin),
          turns_(count_ * (first_plane - last_plane + 1) * passes_per_plane), executor_(executor), sent_(count_)
    {
    }

    [[nodiscard]] bool finished() const { return turn_ == turns_; }
    [[nodiscard]] size_t bytes_sent() const { return total_; }

    /// Appends at most `limit` bytes of the strip whose turn it is.
    void send(Bytes& texture, size_t limit)
    {
        const int index = turn_ % count_;
        if (turn_ == turns_run_) {
            const int wave = std::min(executor_.thread_count(), count_ - index);
            executor_.run(wave, [&](int job) { strips_[begin_ + index + job]->run_pass(); });
            turns_run_ += wave;
        }
        const ByteSpan waiting = strips_[begin_ + index]->bytes().subspan(sent_[index]);
        const bool ends_plane = turn_ / count_ % passes_per_plane == passes_per_plane - 1;
        const size_t size = std::min(waiting.size(), limit);
        if (size >= (ends_plane ? 1 : short_segment)) {
            ByteWriter(texture).varint(begin_ + index);
            ByteWriter(texture).block(waiting.first(size));
            sent_[index] += size;
            total_ += size;
        }
        turn_ += size == waiting.size();
    }

private:
    const StripEncoders& strips_;
    int begin_;
    int count_;
    int turns_;
    const Executor& executor_;
    std::vector<size_t> sent_;
    size_t total_ = 0;
    int turn_ = 0;
    int turns_run_ = 0;
};

} // namespace

Bytes interleave(const StripEncoders& strips, int luma_strips, int first_plane, std::optional<double> chroma_ratio,
                 size_t size, const Executor& executor)
{
    const int count = static_cast<int>(strips.size());
    Bytes texture;
    if (!chroma_ratio) {
        for (StripGroup all(strips, 0, count, first_plane, executor); !all.finished() && texture.size() < size;)
            all.send(texture, SIZE_MAX);
        return texture;
    }
    StripGroup luma(strips, 0, luma_strips, first_plane, executor);
    StripGroup chroma(strips, luma_strips, *chroma_ratio > 0 ? count : luma_strips, first_plane, executor);
    while (!(luma.finished() && chroma.finished()) && texture.size() < size) {
        const bool chroma_is_behind =
            static_cast<double>(chroma.bytes_sent()) < 2 * *chroma_ratio * static_cast<double>(luma.bytes_sent());
        StripGroup& next = luma.finished() || (chroma_is_behind && !chroma.finished()) ? chroma : luma;
        next.send(texture, std::max(short_segment, texture.size() / 64));
    }
    return texture;
}

} // namespace dm::spiht4d
