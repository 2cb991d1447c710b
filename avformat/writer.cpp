#include "avformat/writer.h"

#include "model/pairing.h"
#include "model/text_file.h"

#include <cmath>

namespace dm::capture {
namespace {

/// How long to wait for a stream that starts late, before the folder is laid out without it.
constexpr size_t max_frames_waiting = 32;

/// Safe on any file system, and in a manifest's patterns.
std::string folder_name(std::string name)
{
    const auto is_unsafe = [](unsigned char letter) { return letter < 0x80 && !std::isalnum(letter) && letter != '-'; };
    std::ranges::replace_if(name, is_unsafe, '_');
    return name;
}

/// For a stream that lost its rig in a codec such as H.264: the other's grid, at this frame's size.
Rig borrowed_layout(const Rig& other, Size size)
{
    Rig rig = other;
    for (View& view : rig.views) {
        const auto scaled = [&](int length, int from, int to) {
            if (int64_t{length} * to % from != 0)
                fail_usage("a stream of ", size.width, "x", size.height,
                           " has no camera rig, and does not divide into the ", other.views.size(),
                           " views of the other: give it one with setrig");
            return static_cast<int>(int64_t{length} * to / from);
        };
        const Size from = other.frame_size;
        view.rect = {scaled(view.rect.x, from.width, size.width), scaled(view.rect.y, from.height, size.height),
                     scaled(view.rect.width, from.width, size.width),
                     scaled(view.rect.height, from.height, size.height)};
        view.missing = false;
    }
    rig.frame_size = size;
    return rig;
}

bool same_names(const Rig& a, const Rig& b)
{
    return std::ranges::equal(a.views, b.views, {}, &View::name, &View::name);
}

} // namespace

Writer::Writer(OutputFolder& folder, const Host& host, int stream_count, double frame_rate, bool writes_points)
    : folder_(folder), host_(host), stream_count_(stream_count), frame_rate_(frame_rate), writes_points_(writes_points),
      times_(folder, frame_rate)
{
}

size_t Writer::content_of(int stream, std::string_view title, const Picture& picture)
{
    for (size_t content = 0; content < streams_.size(); ++content)
        if (streams_[content] && streams_[content]->index == stream)
            return content;

    const bool carries_rig = !picture.side_data(DM_SIDE_RIG).empty();
    const Rig rig = picture.rig();
    const bool is_grey = picture.format().family == DM_PIXELS_GRAY || picture.format().family == DM_PIXELS_GRAY_FLOAT;
    const size_t titled = std::ranges::find(content_names, lower_case(title)) - content_names.begin();
    size_t content = carries_rig || titled == content_names.size() ? size_t{rig.content} : titled;
    if (content == DM_CONTENT_ATLAS || !is_grey)
        content = DM_CONTENT_COLOR;
    if (streams_[content])
        fail_usage("streams ", streams_[content]->index, " and ", stream, " both hold ", content_names[content],
                   ", but a capture has at most one stream each of depth, color and mask: choose with -map");
    streams_[content] = std::make_unique<OutputStream>(OutputStream{stream, type_of(picture), rig, carries_rig, {}});
    return content;
}

void Writer::add(int stream, std::string_view title, Picture picture)
{
    const size_t content = content_of(stream, title, picture);
    const double time =
        std::isnan(picture.time()) ? static_cast<double>(frame_count_ + waiting_.size()) / frame_rate_ : picture.time();
    if (waiting_.empty() || waiting_.back().pictures[content] ||
        std::abs(time - waiting_.back().time) * 1e6 > static_cast<double>(pairing_tolerance(frame_rate_)))
        waiting_.push_back({time, {}});
    waiting_.back().pictures[content] = std::make_shared<Picture>(std::move(picture));

    const bool all_started =
        std::count(streams_.begin(), streams_.end(), nullptr) + stream_count_ == std::ssize(streams_);
    while (waiting_.size() > (all_started || !views_.empty() ? 1 : max_frames_waiting))
        write_oldest();
}

void Writer::lay_out_views(const Rig& rig)
{
    for (const View& view : rig.views) {
        std::string name = view.name;
        std::string folder = folder_name(name);
        const auto is_taken = [&](const OutputView& other) { return lower_case(other.folder) == lower_case(folder); };
        while (folder.empty() || std::ranges::any_of(views_, is_taken))
            folder += concat("_", views_.size());
        if (name.empty() || std::ranges::find(views_, name, &OutputView::name) != views_.end()) {
            name = concat("view", views_.size());
            host_.log(DM_LOG_WARNING, "view ", views_.size(), " has no name of its own, and is written as ", name);
        }
        views_.push_back({name, folder, CameraTrack(folder_, "cameras/" + folder + ".json"),
                          CameraTrack(folder_, "cameras/" + folder + ".color.json")});
    }
}

void Writer::lay_out()
{
    if (views_.empty()) {
        const auto rank = [](const auto& stream) { return stream ? 1 + stream->carries_rig : 0; };
        lead_ = std::ranges::max_element(streams_, {}, rank) - streams_.begin();
        lay_out_views(streams_[lead_]->rig);
    }
    for (size_t content = 0; content < streams_.size(); ++content) {
        OutputStream* stream = streams_[content].get();
        if (!stream || !stream->images.empty())
            continue;
        if (!stream->carries_rig)
            stream->rig = borrowed_layout(streams_[lead_]->rig, stream->rig.frame_size);
        if (!same_names(stream->rig, streams_[lead_]->rig))
            fail_usage("streams ", streams_[lead_]->index, " and ", stream->index,
                       " have different views: write each to a folder of its own");
        Rig grid = stream->rig;
        grid.lay_out_grid();
        if (grid != stream->rig)
            host_.log(DM_LOG_WARNING, "the views of stream ", stream->index, " will be read back in a grid");
        for (const OutputView& view : views_)
            stream->images.emplace_back(stream->type.format, concat(content_names[content], "/", view.folder));
        if (stream->type.format.family == DM_PIXELS_YUV)
            host_.log(DM_LOG_INFO, stream->type.format.name,
                      " is kept exactly, as TIFF. For PNG, give -pix_fmt:", stream->index, " rgb24");
    }
}

Rig Writer::rig_of(size_t content, const Frame& frame, const Rig* leading) const
{
    const OutputStream& stream = *streams_[content];
    const bool has_rig = !frame.side_data(DM_SIDE_RIG).empty();
    Rig rig =
        has_rig || stream.carries_rig ? frame.rig() : borrowed_layout(leading ? *leading : stream.rig, frame.size());
    if (!same_names(rig, stream.rig) ||
        !std::ranges::equal(rig.views, stream.rig.views, {}, &View::rect, &View::rect) ||
        (content == DM_CONTENT_DEPTH && rig.depth != stream.rig.depth) ||
        std::string_view(frame.format().name) != stream.type.format.name)
        fail_usage("stream ", stream.index, " changes its views, depth unit or pixel format at frame ", frame_count_,
                   ", which one manifest cannot describe: write each part to a folder of its own");
    return rig;
}

void Writer::write_oldest()
{
    lay_out();
    const Frames frames = std::move(waiting_.front());
    waiting_.pop_front();
    PerContent<Rig> rigs;
    if (frames.pictures[lead_])
        rigs[lead_] = rig_of(lead_, *frames.pictures[lead_], nullptr);
    bool has_images = false;
    for (size_t content = 0; content < streams_.size(); ++content) {
        const Picture* picture = frames.pictures[content].get();
        if (picture && content != lead_)
            rigs[content] = rig_of(content, *picture, frames.pictures[lead_] ? &rigs[lead_] : nullptr);
        for (size_t index = 0; index < rigs[content].views.size(); ++index) {
            const View& view = rigs[content].views[index];
            if (content == lead_)
                views_[index].camera.set(frame_count_, view.camera);
            else if (content == DM_CONTENT_COLOR && streams_[content]->carries_rig)
                views_[index].color_camera.set(frame_count_, view.camera);
            if (picture && !view.missing)
                streams_[content]->images[index].write(folder_, frame_count_, *picture, view.rect);
            has_images |= !view.missing;
        }
    }
    if (writes_points_)
        write_points(frames, rigs);
    record_proxy(frames);
    times_.add(frames.time, has_images);
    ++frame_count_;
    update_manifest();
}

void Writer::write_points(const Frames& frames, const PerContent<Rig>& rigs)
{
    const Picture* depth = frames.pictures[DM_CONTENT_DEPTH].get();
    if (!depth)
        return;
    Picture rgb;
    if (const Picture* color = frames.pictures[DM_CONTENT_COLOR].get())
        rgb = ImageCoder(folder_.format()).convert("the colour stream", *color, picture_type("rgb24"));
    const PointCloudMaker::Colors colors{rgb.plane<const Rgb>(), rigs[DM_CONTENT_COLOR]};
    Plane<uint16_t> scratch;
    Bytes cloud = point_clouds_.make(depth->depth(scratch), depth->format().bit_depth, rigs[DM_CONTENT_DEPTH],
                                     rgb ? &colors : nullptr);
    folder_.write_numbered(point_files_, frame_count_,
                           [cloud = std::move(cloud)](ImageCoder&) mutable { return std::move(cloud); });
}

void Writer::record_proxy(const Frames& frames)
{
    ByteSpan pose;
    ByteSpan model;
    for (const std::shared_ptr<Picture>& picture : frames.pictures)
        if (picture && pose.empty()) {
            pose = picture->side_data(DM_SIDE_POSE);
            model = model.empty() || !pose.empty() ? picture->side_data(DM_SIDE_MODEL) : model;
        }
    performance_.add_frame(pose, model);
}

std::string Writer::view_text(size_t index) const
{
    const OutputView& view = views_[index];
    std::vector<std::string> members{json_member("name", json_string(view.name))};
    for (size_t content = 0; content < streams_.size(); ++content) {
        const OutputStream* stream = streams_[content].get();
        if (stream && !stream->images.empty() && !stream->images[index].files().written.empty())
            members.push_back(
                json_member(content_names[content], json_string(stream->images[index].files().pattern())));
    }
    members.push_back(view.camera.member(""));
    if (view.color_camera.moves() || view.color_camera.camera() != view.camera.camera())
        members.push_back(view.color_camera.member("color_"));
    return json_object(members, 2);
}

/// Whenever it changes, so that a writer that is killed leaves a capture behind.
void Writer::update_manifest()
{
    std::vector<std::string> members{json_member("depthmovie", "1"), std::string(written_by_key),
                                     json_member("frame_rate", json_number(frame_rate_))};
    if (times_.is_written())
        members.push_back(json_member("timestamps", json_string(TimeTrack::path)));
    const OutputStream& depth = *streams_[streams_[DM_CONTENT_DEPTH] ? size_t{DM_CONTENT_DEPTH} : lead_];
    std::ranges::copy(depth_encoding_members(depth.rig.depth), std::back_inserter(members));
    for (size_t content = 0; content < streams_.size(); ++content) {
        const OutputStream* stream = streams_[content].get();
        if (!stream || stream->images.empty())
            continue;
        if (stream->images[0].changes_format())
            members.push_back(
                json_member(concat(content_names[content], "_format"), json_string(stream->type.format.name)));
        if (stream->type.format.family == DM_PIXELS_YUV) {
            members.push_back(json_member("color_range", json_string(dm_color_range_name(stream->type.color_range))));
            members.push_back(json_member("color_space", json_string(dm_color_space_name(stream->type.color_space))));
        }
    }
    std::ranges::copy(proxy_members_, std::back_inserter(members));
    std::string views;
    for (size_t index = 0; index < views_.size(); ++index)
        views += concat(index == 0 ? "" : ",", "\n    ", view_text(index));
    members.push_back(json_member("views", "[" + views + "\n  ]"));

    std::string text = json_object(members, 0) + "\n";
    if (text != manifest_text_)
        folder_.write_manifest(manifest_text_ = std::move(text));
}

void Writer::finish()
{
    while (!waiting_.empty())
        write_oldest();
    if (frame_count_ == 0) {
        host_.log(DM_LOG_WARNING, "there were no frames, so no capture is written");
        return;
    }
    folder_.flush();
    times_.finish();
    for (OutputView& view : views_) {
        // A fixed color_camera would be read as moving with the depth camera.
        if (view.camera.moves() && view.color_camera.camera())
            view.color_camera.start_moving();
        view.camera.finish(frame_count_);
        view.color_camera.finish(frame_count_);
    }
    for (const auto& [key, path, text] :
         {std::tuple("model", "model.json", performance_.model_file(1 / frame_rate_)),
          std::tuple("motion", "motion.bvh", performance_.motion_file(1 / frame_rate_))})
        if (!text.empty()) {
            folder_.write(path, text);
            proxy_members_.push_back(json_member(key, json_string(path)));
        }
    update_manifest();

    folder_.remove_stale(point_files_);
    for (const std::unique_ptr<OutputStream>& stream : streams_)
        for (size_t index = 0; stream && index < stream->images.size(); ++index)
            folder_.remove_stale(stream->images[index].files());
    if (writes_points_ && point_files_.written.empty())
        fail_usage("point clouds need a depth stream, and none was mapped");
}

} // namespace dm::capture
