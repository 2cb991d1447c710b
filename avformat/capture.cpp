#include "avformat/capture.h"

#include "avformat/image_source.h"
#include "avformat/video_source.h"
#include "avformat/view_calibrations.h"

#include <cmath>
#include <numeric>

namespace dm::capture {
namespace {

constexpr PerContent<DMContent> all_contents{DM_CONTENT_DEPTH, DM_CONTENT_COLOR, DM_CONTENT_MASK};

std::vector<int> choose_views(const Manifest& manifest, std::string_view list)
{
    Rig names;
    for (const ManifestView& view : manifest.views)
        names.views.push_back({view.name, {}, std::nullopt, false});
    std::vector<int> all(names.views.size());
    std::iota(all.begin(), all.end(), 0);
    return list.empty() ? all : names.find_views(list);
}

calibration::Entry read_recorded_calibration(const VideoSource& recording, const PathKey& key,
                                             const calibration::Warn& warn)
{
    const ByteSpan text = recording.attachment("calibration.json");
    if (!text.empty())
        return calibration::read_calibration(text, recording.name() + "/calibration.json").entries[0];
    warn(key.place + ": the recording has no attachment calibration.json, so it supplies no intrinsics");
    return {};
}

std::optional<Asset> read_asset(const std::optional<PathKey>& key, const Folder& folder, const calibration::Warn& warn)
{
    constexpr size_t max_asset_size = size_t{1} << 30;
    if (!key)
        return std::nullopt;
    const auto open_beside = [key = *key, &folder, warn](const std::string& path) -> std::optional<Bytes> {
        try {
            return folder.read_beside(key, path, max_asset_size);
        } catch (const Error& error) {
            // Models often name textures on their author's disk, and are of use without them.
            warn(error.what());
            return std::nullopt;
        }
    };
    const Location file = folder.locate_file(*key);
    return Asset{file.name, folder.read(file, max_asset_size), open_beside};
}

const std::string& place_of_pictures(const ManifestView& view, DMContent content)
{
    const std::optional<PathKey>& key = view.pictures[content] ? view.pictures[content] : view.recording;
    return key ? key->place : view.place;
}

} // namespace

Capture::Capture(const Manifest& manifest, const Folder& folder, std::string_view views, int threads,
                 calibration::Warn warn)
    : warn_(calibration::warn_once(std::move(warn)))
{
    const std::vector<int> chosen = choose_views(manifest, views);
    // All views decide where time starts, so that a frame has the same time whichever of them are read.
    std::vector<OpenView> all(manifest.views.size());
    std::vector<ImageSource*> sequences;
    int64_t clock_origin = INT64_MAX;
    for (size_t index = 0; index < all.size(); ++index) {
        try {
            all[index] = open_view(manifest, index, folder);
        } catch (const Error&) {
            if (std::ranges::find(chosen, static_cast<int>(index)) != chosen.end())
                throw;
        }
        for (const std::unique_ptr<Source>& source : all[index].sources) {
            if (auto* sequence = dynamic_cast<ImageSource*>(source.get()))
                sequences.push_back(sequence);
            if (const std::optional<int64_t> start = source ? source->clock_start() : std::nullopt)
                clock_origin =
                    std::min<int64_t>(clock_origin, *start + std::llround(manifest.views[index].time_offset * 1e6));
        }
    }
    ImageSource::share_frames(sequences, manifest, folder);

    const ViewCalibrations calibrations(manifest, folder, warn_);
    for (const int index : chosen) {
        views_.push_back(std::move(all[index]));
        views_.back().cameras = calibrations.of_view(index, views_.back().recorded);
    }
    prepare_sources(manifest, clock_origin, threads);
    for (const DMContent content : all_contents)
        add_stream(manifest, content);
    if (streams_.empty())
        fail_data(manifest.views[chosen[0]].place, " has no pictures, expected depth, color, mask or recording");

    const std::optional<Asset> model = read_asset(manifest.model, folder, warn_);
    const std::optional<Asset> motion = read_asset(manifest.motion, folder, warn_);
    if (model || motion)
        performance_.emplace(model ? &*model : nullptr, motion ? &*motion : nullptr);
    if (timing_.frame_count != 0 || manifest.timestamps)
        frame_counter_ = *std::ranges::find_if(streams_[0].sources, [](const Source* source) { return source; });
}

void Capture::attach_proxy(const Frame& frame, int64_t time) const
{
    if (!performance_)
        return;
    const double seconds = frame_counter_ ? static_cast<double>(frame_counter_->moment(time).frame) / timing_.frame_rate
                                          : static_cast<double>(time - timing_.start) / 1e6;
    const Bytes pose = performance_->pose_side_data(seconds);
    if (pose.empty() && performance_->duration() > 0 && seconds + 0.1 / timing_.frame_rate >= performance_->duration())
        warn_(concat("the motion ends after ", std::round(performance_->duration() * 1000) / 1000,
                     " s, so later frames have no pose"));
    frame.set_side_data(DM_SIDE_POSE, pose);
    frame.set_side_data(DM_SIDE_MODEL, performance_->model_side_data(seconds));
}

Capture::OpenView Capture::open_view(const Manifest& manifest, size_t index, const Folder& folder) const
{
    const ManifestView& entry = manifest.views[index];
    OpenView view;
    view.index = index;
    for (const DMContent content : all_contents) {
        std::unique_ptr<Source>& source = view.sources[content];
        if (const std::optional<PathKey>& key = entry.pictures[content]) {
            source = ImageSource::open(folder, *key, content, warn_);
            if (!source)
                source = VideoSource::open(folder, *key, content, warn_);
        } else if (entry.recording && content != DM_CONTENT_MASK) {
            std::unique_ptr<VideoSource> track = VideoSource::open_recording(folder, *entry.recording, content, warn_);
            if (track && !view.recorded)
                view.recorded = read_recorded_calibration(*track, *entry.recording, warn_);
            source = std::move(track);
        }
    }
    if (entry.recording && !view.recorded)
        fail_data(entry.recording->place, " is \"", entry.recording->path,
                  "\", which has no track titled DEPTH or COLOR: expected an Azure Kinect recording");
    return view;
}

void Capture::prepare_sources(const Manifest& manifest, int64_t clock_origin, int threads)
{
    // Two threads are the fewest with which a video decodes beside the others, not in turn with them.
    const int threads_per_video = std::max(std::min(threads, 2), threads / static_cast<int>(views_.size()));
    for (OpenView& view : views_)
        for (const DMContent content : all_contents)
            if (Source* source = view.sources[content].get()) {
                const int64_t offset = std::llround(manifest.views[view.index].time_offset * 1e6);
                view.infos[content] =
                    source->prepare(offset - (source->clock_start() ? clock_origin : 0), threads_per_video);
                add_timing(view.infos[content]);
            }
    if (timing_.frame_rate == 0)
        timing_.frame_rate = manifest.frame_rate;
}

void Capture::add_timing(const SourceInfo& info)
{
    timing_.frame_rate = std::max(timing_.frame_rate, info.frame_rate);
    timing_.start = std::min(timing_.start, info.start);
    timing_.end = std::max(timing_.end, info.end);
    timing_.frame_count = timing_.frame_count == 0 ? 0 : info.frame_count;
}

bool Capture::OpenView::uses_color_camera(DMContent content) const
{
    if (content != DM_CONTENT_MASK || !sources[DM_CONTENT_COLOR])
        return content == DM_CONTENT_COLOR;
    return size_of(DM_CONTENT_MASK) != size_of(DM_CONTENT_DEPTH) &&
           size_of(DM_CONTENT_MASK) == size_of(DM_CONTENT_COLOR);
}

Size Capture::absent_size(const OpenView& view, DMContent content, Size largest) const
{
    const calibration::ViewCameras& cameras = view.cameras;
    const Size stated =
        (content == DM_CONTENT_COLOR ? cameras.color.value_or(cameras.depth) : cameras.depth).camera.size;
    warn_(concat(cameras.owner, " has no ", content_names[content], ", so it is marked missing in that stream"));
    return stated != Size{} ? stated : largest;
}

void Capture::add_stream(const Manifest& manifest, DMContent content)
{
    std::vector<TypedSource> types;
    Size largest;
    for (const OpenView& view : views_)
        if (view.sources[content]) {
            types.push_back({view.infos[content].type, place_of_pictures(manifest.views[view.index], content)});
            largest = {std::max(largest.width, view.size_of(content).width),
                       std::max(largest.height, view.size_of(content).height)};
        }
    if (types.empty())
        return;

    Stream& stream = streams_.emplace_back();
    stream.rig.content = content;
    stream.rig.depth = manifest.depth;
    for (const OpenView& view : views_) {
        Source* source = view.sources[content].get();
        const Size size = source ? view.size_of(content) : absent_size(view, content, largest);
        stream.sources.push_back(source);
        stream.rig.views.push_back(
            {manifest.views[view.index].name, {0, 0, size.width, size.height}, std::nullopt, !source});
    }
    try {
        stream.rig.lay_out_grid();
    } catch (const Error& error) {
        fail_data(types[0].place, ": ", error.what());
    }
    stream.type = choose_stream_type(stream.rig, types, manifest);
    if (stream.type.format.family == DM_PIXELS_GRAY_FLOAT && !manifest.states_depth_unit)
        stream.rig.depth.unit = 1;
    const int bits = stream.type.format.bit_depth;
    if (content == DM_CONTENT_DEPTH && bits < 16 && manifest.depth.hole() >> bits != 0)
        fail_data(types[0].place, " has ", bits, " bits, but invalid starts with ", manifest.depth.hole(),
                  ", expected a value that fits");
}

Rig Capture::rig_at(const Stream& stream, int64_t time) const
{
    Rig rig = stream.rig;
    for (size_t index = 0; index < views_.size(); ++index) {
        const OpenView& view = views_[index];
        // A trajectory counts the frames of the view's first kind of pictures.
        const auto lead = std::ranges::find_if(view.sources, [](const auto& source) { return source != nullptr; });
        const calibration::Moment moment = lead != view.sources.end() ? (*lead)->moment(time) : calibration::Moment{};
        rig.views[index].camera =
            view.cameras.at(moment, view.uses_color_camera(rig.content), rig.views[index].rect.size(), warn_);
    }
    return rig;
}

} // namespace dm::capture
