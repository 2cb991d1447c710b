#include "avfilter/studiosrc.h"

#include "avfilter/filter.h"
#include "model/studio/studio.h"

namespace dm {
namespace {

StudioSettings studio_settings(const DMStudioOptions& options)
{
    return {options.views,
            {options.width, options.height},
            options.distance,
            options.k1,
            static_cast<Scenery>(options.scenery),
            options.backdrop != 0,
            options.color != 0,
            {static_cast<SensorNoise>(options.noise), static_cast<float>(options.noise_level), options.seed},
            {options.model ? options.model : "", options.motion ? options.motion : "", options.actors,
             options.proxy != DM_STUDIO_PROXY_BODY, options.joint_noise, options.seed}};
}

class StudioSource final : public Filter {
public:
    StudioSource(const Host& host, const DMStudioOptions& options)
        : host_(host), options_(options), studio_(studio_settings(options)),
          model_(has_proxy() ? studio_.proxy_model().to_side_data() : Bytes{})
    {
    }

    void configure(std::span<const Link> /*inputs*/, int output_index, Link& output) override
    {
        output.set_rig(rig_of(output_index));
    }

    void process(std::span<const Frame> /*inputs*/, const FilterOutput& output) override
    {
        const std::array frames{options_.closed[0] ? Frame() : output.create(0),
                                options_.closed[1] || !options_.color ? Frame() : output.create(1)};
        const Pose pose = studio_.film(frame_number_++, frames[frames[0] ? 0 : 1].time(), frames[0].plane<uint16_t>(),
                                       frames[1].plane<Rgb>(), host_);
        for (int index = 0; index < 2; ++index) {
            if (!frames[index])
                continue;
            frames[index].set_rig(rig_of(index));
            frames[index].set_side_data(DM_SIDE_POSE, has_proxy() ? pose.to_side_data() : Bytes{});
            frames[index].set_side_data(DM_SIDE_MODEL, model_);
            output.send(index);
        }
    }

private:
    [[nodiscard]] bool has_proxy() const { return options_.proxy != DM_STUDIO_PROXY_NONE; }

    [[nodiscard]] Rig rig_of(int output) const
    {
        Rig rig = studio_.rig();
        rig.content = output == 0 ? DM_CONTENT_DEPTH : DM_CONTENT_COLOR;
        return rig;
    }

    const Host& host_;
    const DMStudioOptions& options_;
    Studio studio_;
    Bytes model_;
    int64_t frame_number_ = 0;
};

} // namespace
} // namespace dm

int dm_studiosrc_create(DMHost host, const DMStudioOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::StudioSource>(host, *options, filter);
}
