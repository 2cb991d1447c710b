#include "avfilter/setrig.h"

#include "avfilter/depth_input.h"
#include "avfilter/filter.h"
#include "avfilter/rig_input.h"
#include "model/calibration/view_cameras.h"
#include "model/limits.h"
#include "model/motion/asset.h"

#include <cmath>

namespace dm {
namespace {

using calibration::Calibration;
using calibration::Entry;

class SetRig final : public Filter {
public:
    SetRig(const Host& host, const DMSetRigOptions& options)
        : options_(options), invalid_(parse_invalid_option(options.invalid)), cameras_(split_names(options.cameras)),
          warn_(calibration::warn_once([&host](const std::string& message) { host.log(DM_LOG_WARNING, message); })),
          file_(read(options.file)), trajectory_(read(options.trajectory))
    {
        const auto is_pose_alone = [](const Entry& entry) {
            return entry.has_pose && entry.intrinsics == calibration::Intrinsics::none;
        };
        poses_may_move_ =
            file_ && !trajectory_ && file_->entries.size() > 1 && std::ranges::all_of(file_->entries, is_pose_alone);
        if (!cameras_.empty() && options.views != 0 && options.views != std::ssize(cameras_))
            fail_usage("views is ", options.views, ", but cameras names ", cameras_.size());
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        output.set_rig(calibrated(inputs[0].rig, inputs[0].size, inputs[0].format));
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        const Frame& input = inputs[0];
        std::optional<Rig> rig;
        if (const ByteSpan data = input.side_data(DM_SIDE_RIG); !data.empty())
            rig = Rig::from_side_data(data);
        if (!std::isnan(input.time())) {
            moment_.elapsed = input.time() - first_time_.value_or(input.time());
            moment_.clock = input.time();
            first_time_ = first_time_.value_or(input.time());
        }
        output.pass().set_rig(calibrated(rig, input.size(), input.format()));
        output.send();
        ++moment_.frame;
    }

private:
    [[nodiscard]] std::shared_ptr<const Calibration> read(const char* path) const
    {
        if (!path)
            return nullptr;
        const Asset asset = Asset::from_path(path);
        const std::optional<double> unit =
            options_.calibration_unit > 0 ? std::optional(options_.calibration_unit) : std::nullopt;
        return std::make_shared<Calibration>(
            calibration::read_calibration(asset.bytes, path, {unit, asset.open_beside, warn_}));
    }

    /// The file's cameras for these views. It is asked again only when they change.
    const std::vector<Entry>& entries_for(const Rig& rig)
    {
        std::vector<std::string> names = cameras_;
        for (size_t index = names.size(); index < rig.views.size(); ++index)
            names.push_back(rig.views[index].name);
        if (names == matched_names_ && rig.content == matched_content_)
            return matched_;
        matched_.assign(names.size(), {});
        if (file_) {
            Calibration file = *file_;
            if (rig.content == DM_CONTENT_COLOR && !file.color_entries.empty())
                file.entries = file.color_entries;
            matched_ = cameras_.empty() ? match_views(file, names, warn_) : find_cameras(file, names, warn_);
        }
        matched_names_ = std::move(names);
        matched_content_ = rig.content;
        return matched_;
    }

    /// The grid of that many views, at the calibration's sizes if those fill the frame.
    std::optional<Rig> grid_of(size_t count, Rig rig, bool may_divide)
    {
        const Size size = rig.frame_size;
        rig.views.resize(count);
        for (size_t index = 0; index < count; ++index)
            rig.views[index] = {cameras_.empty() ? concat("cam", index) : cameras_[index], {0, 0, 1, 1}, {}, false};
        rig.lay_out_grid();
        const Size cells = rig.frame_size;
        if (size.width % cells.width != 0 || size.height % cells.height != 0)
            return std::nullopt;
        const Size cell{size.width / cells.width, size.height / cells.height};
        const std::vector<Entry>& entries = may_divide ? entries_for(rig) : file_->entries;
        Size largest;
        bool all_sized = true;
        for (const Entry& entry : entries) {
            largest = {std::max(largest.width, entry.camera.size.width),
                       std::max(largest.height, entry.camera.size.height)};
            all_sized &= entry.camera.size != Size{};
        }
        const bool fits = all_sized && largest == cell;
        if (!fits && !may_divide)
            return std::nullopt;
        for (size_t index = 0; index < count; ++index) {
            const Size view = fits ? entries[index].camera.size : cell;
            rig.views[index].rect = {0, 0, view.width, view.height};
        }
        rig.lay_out_grid();
        return rig;
    }

    Rig laid_out(const std::optional<Rig>& own, Size size, const DMPixelFormat& format)
    {
        const size_t wanted = cameras_.empty() ? options_.views : cameras_.size();
        if (own && own->frame_size == size && (wanted == 0 || wanted == own->views.size()))
            return *own;
        Rig rig = plain_rig(size, format);
        if (own) {
            rig.content = own->content;
            rig.depth = own->depth;
        }
        if (options_.content >= 0)
            rig.content = static_cast<DMContent>(options_.content);
        const size_t count = wanted != 0 ? wanted : own ? own->views.size() : 0;
        if (count == 0) {
            const bool may_be_grid = file_ && file_->entries.size() <= max_views;
            return may_be_grid ? grid_of(file_->entries.size(), rig, false).value_or(rig) : rig;
        }
        const std::optional<Rig> grid = grid_of(count, rig, true);
        if (!grid)
            fail_usage("a frame of ", size.width, "x", size.height, " does not divide into a grid of ", count,
                       " views: set views to the number that it has");
        return *grid;
    }

    Rig calibrated(const std::optional<Rig>& own, Size size, const DMPixelFormat& format)
    {
        Rig rig = laid_out(own, size, format);
        if (options_.content >= 0)
            rig.content = static_cast<DMContent>(options_.content);
        if (file_ && format.family != DM_PIXELS_GRAY_FLOAT)
            rig.depth = file_->depth.value_or(rig.depth);
        if (options_.depth_unit > 0)
            rig.depth = {DM_DEPTH_LINEAR, options_.depth_unit, 0, 0, rig.depth.invalid};
        rig.depth.invalid = invalid_.value_or(rig.depth.invalid);
        if (trajectory_ && rig.views.size() != 1)
            fail_usage("a trajectory is for one view, and the frame has ", rig.views.size(),
                       ": set it on each camera before rigstack");

        const bool file_is_trajectory = poses_may_move_ && rig.views.size() == 1;
        for (size_t index = 0; index < rig.views.size(); ++index) {
            View& view = rig.views[index];
            calibration::ViewCameras cameras{"view " + view.name, {}, {}, file_is_trajectory ? file_ : trajectory_, {}};
            if (view.camera) {
                cameras.depth.camera = *view.camera;
                cameras.depth.intrinsics = calibration::Intrinsics::pixels;
            }
            if (!file_is_trajectory)
                cameras.depth.overlay(entries_for(rig)[index]);
            view.camera = cameras.at(moment_, false, view.rect.size(), warn_);
        }
        return rig;
    }

    const DMSetRigOptions& options_;
    std::optional<std::vector<uint16_t>> invalid_;
    std::vector<std::string> cameras_;
    calibration::Warn warn_;
    std::shared_ptr<const Calibration> file_;
    std::shared_ptr<const Calibration> trajectory_;
    bool poses_may_move_ = false;
    std::vector<std::string> matched_names_;
    DMContent matched_content_ = DM_CONTENT_DEPTH;
    std::vector<Entry> matched_;
    calibration::Moment moment_;
    std::optional<double> first_time_;
};

} // namespace
} // namespace dm

int dm_setrig_create(DMHost host, const DMSetRigOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::SetRig>(host, *options, filter);
}
