#include "avformat/reader.h"

#include "avformat/grey_png.h"
#include "avformat/image_source.h"
#include "avutil/clear.h"

namespace dm::capture {
namespace {

constexpr int64_t max_pixels_ahead = int64_t{1} << 25;

} // namespace

Reader::Reader(const Capture& capture, const Folder& folder, const Host& host, int threads)
    : capture_(capture), folder_(folder), host_(host), position_(capture.timing().start), backward_(true),
      workers_(folder.format(), threads)
{
}

void Reader::seek(int64_t time, bool backward)
{
    workers_.cancel();
    for (const Pending& pending : pending_)
        for (const std::future<void>& view : pending.views)
            if (view.valid())
                view.wait();
    pending_.clear();
    timeline_.reset();
    failure_ = nullptr;
    constexpr auto farthest = static_cast<int64_t>(4e6 * max_seconds);
    position_ = std::clamp(time, -farthest, farthest);
    backward_ = backward;
}

std::optional<CaptureFrame> Reader::read(unsigned wanted)
{
    // The streams change between instants, so that none loses or repeats a frame.
    const bool is_between_instants = pending_.empty() || pending_.front().frame.time >= position_;
    if (wanted != wanted_ && is_between_instants) {
        seek(position_, backward_);
        wanted_ = wanted;
    }
    try {
        if (!failure_)
            read_ahead();
    } catch (const std::exception&) {
        failure_ = std::current_exception();
    }
    if (pending_.empty()) {
        if (failure_)
            std::rethrow_exception(failure_);
        return std::nullopt;
    }
    Pending next = std::move(pending_.front());
    pending_.pop_front();
    position_ = next.frame.time + 1;
    backward_ = false;
    return finish(std::move(next));
}

void Reader::start_timeline()
{
    std::vector<Source*> sources;
    for (size_t index = 0; index < capture_.streams().size(); ++index)
        for (Source* source : capture_.streams()[index].sources)
            sources.push_back(wanted_ >> index & 1 ? source : nullptr);
    timeline_.emplace(std::move(sources), capture_.timing().frame_rate, position_, backward_);
}

void Reader::read_ahead()
{
    if (!timeline_)
        start_timeline();
    const size_t view_count = capture_.streams()[0].sources.size();
    for (;;) {
        int64_t pixels = 0;
        for (const Pending& pending : pending_)
            pixels += int64_t{pending.rig.frame_size.width} * pending.rig.frame_size.height;
        // One more frame than the backlog needs, because the first is about to leave.
        if (pixels >= max_pixels_ahead || pending_.size() * view_count >= workers_.backlog() + view_count)
            return;
        std::optional<Instant> instant = timeline_ ? timeline_->next() : std::nullopt;
        if (!instant)
            return;
        for (int stream = 0; stream < std::ssize(capture_.streams()); ++stream)
            if (wanted_ >> stream & 1)
                plan_frame(stream, instant->time, std::span(instant->shots).subspan(stream * view_count, view_count));
    }
}

void Reader::plan_frame(int index, int64_t time, std::span<Shot> shots)
{
    const Stream& stream = capture_.streams()[index];
    Rig rig = capture_.rig_at(stream, time);
    for (size_t view = 0; view < shots.size(); ++view)
        rig.views[view].missing = shots[view].file.name.empty();
    Picture picture = pools_[index].create(stream.type);
    clear_unfilled_cells(picture, rig);
    capture_.attach_proxy(picture, time);

    pending_.push_back({{std::move(picture), index, time, false}, std::move(rig), {}});
    Pending& pending = pending_.back();
    pending.views.resize(shots.size());
    for (size_t view = 0; view < shots.size(); ++view)
        if (!pending.rig.views[view].missing)
            pending.views[view] =
                start_view(std::move(shots[view]), pending.frame.picture, pending.rig.views[view].rect, stream);
}

std::future<void> Reader::start_view(Shot shot, const Frame& frame, const Rect& rect, const Stream& stream)
{
    // Files are read on this thread: a program's own I/O callbacks need not be safe on others.
    Bytes image;
    try {
        if (!shot.picture)
            image = read_image(folder_, shot.file, stream.rig.content);
    } catch (const Error&) {
        std::promise<void> failed;
        failed.set_exception(std::current_exception());
        return failed.get_future();
    }
    return workers_.start(
        Workers::Job([shot = std::move(shot), image = std::move(image), frame, rect, &stream](ImageCoder& coder) {
            if (decode_grey_png(image, frame, rect))
                return;
            const Picture picture = shot.picture ? std::move(*shot.picture) : coder.decode(shot.file.name, image);
            place_picture(picture, shot.file.name, frame, rect, stream.rig.content, stream.type.is_stated, coder);
        }));
}

CaptureFrame Reader::finish(Pending pending)
{
    for (const std::future<void>& view : pending.views)
        if (view.valid())
            view.wait();
    for (size_t index = 0; index < pending.views.size(); ++index) {
        try {
            if (pending.views[index].valid())
                pending.views[index].get();
        } catch (const Error& error) {
            // One bad picture should not cost the rest of a capture.
            View& view = pending.rig.views[index];
            host_.log(DM_LOG_ERROR, error.what(), ". View ", view.name, " is marked missing in this frame");
            view.missing = pending.frame.is_damaged = true;
            clear_rect(pending.frame.picture, view.rect, pending.rig);
        }
    }
    pending.frame.picture.set_rig(pending.rig);
    return std::move(pending.frame);
}

} // namespace dm::capture
