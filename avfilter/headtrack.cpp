#include "avfilter/headtrack.h"

#include "avfilter/filter.h"
#include "model/viewer/head_tracker.h"
#include "model/viewer/viewer_state.h"

#include <fstream>
#include <numbers>

namespace dm {
namespace {

Head parse_head_box(const std::string& box, Size frame)
{
    std::string text = box;
    std::ranges::replace(text, '|', ' ');
    const std::vector<TextLine> lines = split_lines(text, "box");
    if (lines.size() != 1 || lines[0].words.size() != 4)
        fail_usage("box is '", box, "', expected x|y|width|height in pixels");
    const std::vector<double> values = lines[0].values(0, 4);
    const double width = values[2];
    const double height = values[3];
    const Head head{values[0] + (width - 1) / 2, values[1] + (height - 1) / 2, width / 2, height / width};
    if (width < 4 || height < 4 || width > frame.width || height > frame.height || head.x < 0 || head.y < 0 ||
        head.x >= frame.width || head.y >= frame.height)
        fail_usage("box is ", box, ", expected at least 4x4 pixels in the picture of ", frame.width, "x", frame.height);
    return head;
}

void draw_dot(PlaneView<Rgb> picture, double x, double y, Rgb color)
{
    const int side = 1 + picture.height() / 360;
    for (int row = static_cast<int>(y); row < static_cast<int>(y) + side; ++row)
        for (int column = static_cast<int>(x); column < static_cast<int>(x) + side; ++column)
            if (column >= 0 && row >= 0 && column < picture.width() && row < picture.height())
                picture(column, row) = color;
}

void draw_tracker(const HeadTracker& tracker, PlaneView<Rgb> picture)
{
    for (const HeadTracker::Particle& particle : tracker.particles())
        draw_dot(picture, particle.head.x, particle.head.y, {255, 0, 0});
    const std::optional<Head> head = tracker.head();
    const int dots = head ? static_cast<int>(8 * head->radius * std::max(1.0, head->aspect)) : 0;
    for (int dot = 0; head && dot < dots; ++dot) {
        const double angle = 2 * std::numbers::pi * dot / dots;
        draw_dot(picture, head->x + head->radius * std::cos(angle),
                 head->y + head->radius * head->aspect * std::sin(angle), {0, 255, 0});
    }
}

class HeadTrack final : public Filter {
public:
    HeadTrack(const Host& host, const DMHeadTrackOptions& options)
        : host_(host), options_(options), tracker_(options.particles, options.seed)
    {
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& /*output*/) override
    {
        size_ = inputs[0].size;
        take_box();
        if (options_.file && !file_.is_open()) {
            file_.open(options_.file);
            if (!file_)
                fail_usage("cannot write ", options_.file, ": ", std::strerror(errno));
        }
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        const Frame& input = inputs[0];
        const double seconds = input.time() - last_time_;
        last_time_ = input.time();
        try {
            take_box();
        } catch (const Error& error) {
            host_.log(DM_LOG_WARNING, error.what(), "; the command is ignored");
        }
        tracker_.track(input.plane<const Rgb>(), seconds > 0 ? std::clamp(seconds, 1e-3, 0.5) : 1.0 / 30);

        const Frame frame = options_.draw ? output.create() : output.pass();
        if (options_.draw) {
            frame.copy_from(input, {0, 0, size_.width, size_.height}, 0, 0);
            draw_tracker(tracker_, frame.plane<Rgb>());
        }
        frame.set_metadata("lavfi.headtrack.confidence", rounded_text(tracker_.confidence()));
        ++frames_;
        if (const std::optional<Head> head = tracker_.head()) {
            ++tracked_frames_;
            describe(*head, frame);
        }
        output.send();
    }

    void report() override
    {
        if (frames_ > 0 && tracked_frames_ == 0)
            host_.log(DM_LOG_WARNING,
                      "no head was found: it must move at first, or be given with box=x|y|width|height");
        else if (frames_ > 0)
            host_.log(DM_LOG_INFO, "followed a head in ", tracked_frames_, " of ", frames_, " frames");
    }

private:
    static std::string rounded_text(double value) { return number_text(std::round(value * 1000) / 1000 + 0.0); }

    void take_box()
    {
        if (!options_.box || box_ == options_.box)
            return;
        box_ = options_.box;
        tracker_.start_from(parse_head_box(box_, size_));
    }

    [[nodiscard]] Orbit orbit_of(const Head& head) const
    {
        const double focal = size_.width / 2.0 / std::tan(options_.fov * std::numbers::pi / 360);
        // The webcam faces the viewer, whose right is the picture's left.
        Orbit orbit =
            orbit_of_head((size_.width - 1) / 2.0 - head.x, (size_.height - 1) / 2.0 - head.y, focal, options_.gain);
        orbit.distance = options_.distance * first_radius_ / head.radius;
        return orbit;
    }

    void describe(const Head& head, const Frame& frame)
    {
        if (first_radius_ == 0)
            first_radius_ = head.radius;
        const Orbit mean = orbit_of(head);
        const std::pair<const char*, double> fields[] = {
            {"x", head.x},     {"y", head.y},         {"w", 2 * head.radius},     {"h", 2 * head.radius * head.aspect},
            {"yaw", mean.yaw}, {"pitch", mean.pitch}, {"distance", mean.distance}};
        for (const auto& [name, value] : fields)
            frame.set_metadata(concat("lavfi.headtrack.", name), rounded_text(value));

        const std::string time = number_text(std::round(frame.time() * 1e6) / 1e6);
        std::string joined;
        std::string lines;
        for (const HeadTracker::Particle& particle : tracker_.particles()) {
            const std::string text = particle_text({orbit_of(particle.head), particle.weight});
            joined += concat(joined.empty() ? "" : "|", text);
            lines += concat(time, ' ', text, '\n');
        }
        frame.set_metadata("lavfi.headtrack.particles", joined);
        if (options_.report == DM_HEAD_MEAN)
            lines = concat(time, ' ', rounded_text(mean.yaw), ' ', rounded_text(mean.pitch), ' ',
                           rounded_text(mean.distance), '\n');
        if (file_.is_open() && !(file_ << lines << std::flush))
            throw Error(-EIO, concat("cannot write ", options_.file, ": ", std::strerror(errno)));
    }

    const Host& host_;
    const DMHeadTrackOptions& options_;
    HeadTracker tracker_;
    Size size_;
    std::string box_;
    std::ofstream file_;
    double last_time_ = NAN;
    double first_radius_ = 0;
    int64_t frames_ = 0;
    int64_t tracked_frames_ = 0;
};

} // namespace
} // namespace dm

int dm_headtrack_create(DMHost host, const DMHeadTrackOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::HeadTrack>(host, *options, filter);
}
