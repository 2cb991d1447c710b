#include "avfilter/texatlas.h"

#include "avfilter/filter.h"
#include "model/atlas/resample.h"

namespace dm {
namespace {

constexpr int min_atlas_side = 16;

class TexAtlas final : public Filter {
public:
    TexAtlas(const Host& host, const DMTexAtlasOptions& options)
        : host_(host), options_(options), size_{options.width, options.height}
    {
        if (std::min(size_.width, size_.height) < min_atlas_side ||
            std::max(size_.width, size_.height) > max_atlas_side)
            fail_usage("size is ", options.size, ": each side must be from ", min_atlas_side, " to ", max_atlas_side);
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        // Without a rig the first frame decides, because it can say why the rig is not there.
        if (const std::optional<Rig>& rig = inputs[0].rig)
            output.set_rig(atlas_rig(*rig));
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        const Rig cameras = inputs[0].rig();
        const Rig rig = atlas_rig(cameras);
        const Frame& posed = inputs.back();
        const ByteSpan pose = posed ? posed.side_data(DM_SIDE_POSE) : ByteSpan();
        const ByteSpan model = posed ? posed.side_data(DM_SIDE_MODEL) : ByteSpan();
        count_pose(posed, !pose.empty());
        const AtlasScene scene = cache_.scene(model, pose, size_);

        const Frame frame = output.create();
        if (frame.size() != rig.frame_size)
            fail_usage("the count of views changed, or the program did not set AVBufferSrcParameters.camera_rig");
        frame.plane<uint8_t>().crop({0, 0, 3 * rig.frame_size.width, rig.frame_size.height}).fill(0);
        std::vector<AtlasView> views;
        for (size_t index = 0; index < rig.views.size(); ++index)
            if (const View& view = rig.views[index]; !view.missing)
                views.push_back({atlas_camera(view), inputs[0].plane<const Rgb>().crop(cameras.views[index].rect),
                                 frame.plane<Rgb>().crop(view.rect)});
        resampler_.resample(scene, views, options_.refine, host_);
        frame.set_rig(rig);
        frame.set_side_data(DM_SIDE_POSE, pose);
        frame.set_side_data(DM_SIDE_MODEL, model);
        frame.set_side_data(DM_SIDE_REGIONS, {});
        output.send();
    }

    void report() override
    {
        if (unposed_frames_ > 0)
            host_.log(DM_LOG_WARNING, unposed_frames_, " of ", frames_,
                      " frames had no pose, so their atlases are black");
    }

private:
    /// Each view keeps its camera, whose size is that of the image that the atlas comes from.
    [[nodiscard]] Rig atlas_rig(Rig rig) const
    {
        if (rig.content == DM_CONTENT_ATLAS)
            fail_usage("the frames are texture atlases already");
        for (View& view : rig.views) {
            if (!view.camera)
                fail_usage("view ", view.name, " has no calibration: give it a camera in the manifest or with setrig");
            if (view.camera->size != view.rect.size())
                view.camera = view.camera->scaled_to(view.rect.size());
            view.rect = {0, 0, size_.width, size_.height};
        }
        if (rig.content != DM_CONTENT_COLOR)
            fail_usage("the first input must be the colour stream, and its rig says that it is ",
                       rig.content == DM_CONTENT_DEPTH ? "depth" : "a mask", ": pick the colour stream with -map");
        rig.content = DM_CONTENT_ATLAS;
        rig.lay_out_grid();
        return rig;
    }

    void count_pose(const Frame& posed, bool has_pose)
    {
        // proxyfit marks the frames that it has seen, also those in which it found nobody.
        const bool was_fitted = posed && posed.metadata("lavfi.proxyfit.actors");
        if (frames_ == 0 && !has_pose && !was_fitted && options_.need_pose)
            fail_usage(options_.pose_input ? "the second input" : "the input",
                       " has no pose: give the manifest a motion, or run proxyfit first. If proxyfit runs on the depth "
                       "stream, use [depth]proxyfit[pose];[color][pose]texatlas=pose_input=1. If the person only comes "
                       "in later, set need_pose=0");
        unposed_frames_ += !has_pose;
        ++frames_;
    }

    const Host& host_;
    const DMTexAtlasOptions& options_;
    Size size_;
    AtlasSceneCache cache_;
    AtlasResampler resampler_;
    int64_t frames_ = 0;
    int64_t unposed_frames_ = 0;
};

} // namespace
} // namespace dm

int dm_texatlas_create(DMHost host, const DMTexAtlasOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::TexAtlas>(host, *options, filter);
}
