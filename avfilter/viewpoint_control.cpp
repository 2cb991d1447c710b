#include "avfilter/viewpoint_control.h"

#include "model/limits.h"
#include "model/text_file.h"

#include <cmath>
#include <fstream>

namespace dm {
namespace {

bool is_given(const char* option)
{
    return option && *option;
}

Bytes read_path_file(const std::string& name)
{
    constexpr size_t largest = size_t{1} << 26;
    std::ifstream file(name, std::ios::binary);
    Bytes bytes;
    std::array<char, 4096> block{};
    while (bytes.size() <= largest && file.read(block.data(), block.size()).gcount() > 0)
        bytes.insert(bytes.end(), block.begin(), block.begin() + file.gcount());
    if (!file.eof())
        fail_usage("cannot read the path file ", name, ": ", file ? "it is larger than 64 MB" : std::strerror(errno));
    return bytes;
}

Rig one_camera_rig(const Rig& source, int view, const Camera& camera)
{
    const Rect whole{0, 0, camera.size.width, camera.size.height};
    return {camera.size, source.content, source.depth, {{source.views.at(view).name, whole, camera}}};
}

} // namespace

Rig Viewpoint::rig(const Rig& source) const
{
    return one_camera_rig(source, view, camera());
}

ViewpointControl::ViewpointControl(const Host& host, const DMViewpointOptions& options) : host_(host), options_(options)
{
    load_path();
}

bool ViewpointControl::is_set() const
{
    return options_.width > 0 ||
           std::ranges::any_of(
               std::array{options_.view, options_.yaw, options_.pitch, options_.distance, options_.path}, is_given);
}

void ViewpointControl::load_path()
{
    const std::string name = options_.path ? options_.path : "";
    if (name == path_name_)
        return;
    path_ = name.empty() ? std::nullopt : std::optional(ViewpointPath(read_path_file(name), name));
    path_name_ = name;
}

std::string ViewpointControl::option_text() const
{
    std::string text;
    for (const char* option :
         {options_.view, options_.yaw, options_.pitch, options_.distance, options_.path, options_.subject, options_.up})
        text += concat(option ? option : "", '\n');
    return text;
}

double ViewpointControl::number(const char* option, const char* expression, double time) const
{
    return is_given(expression) ? host_.evaluate(option, expression, time, static_cast<double>(frame_number_)) : 0;
}

std::array<double, 3> ViewpointControl::triple(const char* option, const std::string& text, double time) const
{
    if (std::ranges::count(text, '|') != 2)
        fail_usage(option, " is '", text, "', expected x|y|z");
    std::array<double, 3> values{};
    size_t start = 0;
    for (double& value : values) {
        const size_t end = text.find('|', start);
        value =
            host_.evaluate(option, text.substr(start, end - start).c_str(), time, static_cast<double>(frame_number_));
        start = end + 1;
    }
    return values;
}

int ViewpointControl::choose_view(const Rig& rig, double time) const
{
    const std::string text = is_given(options_.view) ? options_.view : "0";
    const bool is_name = std::ranges::any_of(rig.views, [&](const View& view) { return view.name == text; });
    const bool is_expression = text == "t" || text == "n" || text.find_first_of("(+*/") != std::string::npos;
    if (is_name || !is_expression)
        return rig.find_view(text);
    return rig.find_view(number_text(std::floor(number("view", text.c_str(), time))));
}

Rig ViewpointControl::configure(const Rig& rig)
{
    const int view = choose_view(rig, 0);
    const Camera camera = camera_of(rig.views[view]);
    size_ = options_.width > 0 ? Size{options_.width, options_.height} : camera.size;
    check_frame_size(size_.width, size_.height);
    return one_camera_rig(rig, view, fit_camera(camera, size_));
}

Stage ViewpointControl::find_stage(const Rig& rig, int view, double time, const SubjectDepth& subject_depth)
{
    Stage stage{{}, is_given(options_.up) ? triple("up", options_.up, time) : find_up(rig)};
    const double length = std::hypot(stage.up[0], stage.up[1], stage.up[2]);
    if (!(length > 0))
        fail_usage("up must not be 0|0|0");
    for (double& part : stage.up)
        part /= length;

    if (const auto subject =
            is_given(options_.subject) ? triple("subject", options_.subject, time) : find_subject(rig)) {
        stage.subject = *subject;
        return stage;
    }
    // Measured once, because a centre that follows the depth would shake the picture.
    subject_depths_.resize(rig.views.size());
    if (!(subject_depths_[view] > 0))
        subject_depths_[view] = subject_depth(view);
    constexpr double depth_of_an_empty_scene = 2;
    stage.subject = point_ahead(camera_of(rig.views[view]),
                                subject_depths_[view] > 0 ? subject_depths_[view] : depth_of_an_empty_scene);
    return stage;
}

Viewpoint ViewpointControl::evaluate(const Rig& rig, double time, const SubjectDepth& subject_depth)
{
    load_path();
    Viewpoint viewpoint;
    viewpoint.view = choose_view(rig, time);
    viewpoint.start = fit_camera(camera_of(rig.views[viewpoint.view]), size_);
    viewpoint.stage = find_stage(rig, viewpoint.view, time, subject_depth);
    if (path_) {
        if (std::isnan(time))
            fail_usage("a path needs frames with timestamps: give them some with setpts");
        viewpoint.start = path_->place(viewpoint.start, time);
        viewpoint.orbit = path_->orbit(time);
    }
    viewpoint.orbit.yaw += number("yaw", options_.yaw, time);
    viewpoint.orbit.pitch += number("pitch", options_.pitch, time);
    const double distance = number("distance", options_.distance, time);
    if (distance < 0)
        fail_usage("distance is ", distance, ", expected metres from the subject, or 0 for the camera's own");
    if (distance > 0)
        viewpoint.orbit.distance = distance;
    return viewpoint;
}

Viewpoint ViewpointControl::next(const Rig& rig, double time, const SubjectDepth& subject_depth)
{
    if (size_ == Size{})
        configure(rig);
    const std::string text = option_text();
    try {
        if (text != refused_text_) {
            last_ = evaluate(rig, time, subject_depth);
            accepted_text_ = text;
        }
    } catch (const Error& error) {
        // A mistyped command must not end a live stream.
        if (!last_ || text == accepted_text_)
            throw;
        host_.log(DM_LOG_WARNING, error.what(), "; the viewpoint stays where it was");
        refused_text_ = text;
    }
    ++frame_number_;
    return last_.value_or(Viewpoint{});
}

} // namespace dm
