#include "avfilter/texture_painter.h"

#include "model/atlas/texture_render.h"

namespace dm {
namespace {

class TexturePainter final : public ProxyPainter {
public:
    explicit TexturePainter(const Executor& executor) : executor_(executor) {}

    void prepare(const ProxyShot& shot) override
    {
        const ByteSpan pose = shot.input.side_data(DM_SIDE_POSE);
        if (const std::string problem = atlas_rig_problem(shot.input_rig); !problem.empty())
            fail_usage("output=texture cannot work, because ", problem,
                       pose.empty() ? ". They have no pose either: proxyfit finds one" : "");
        renderer_.set_frame(shot.input.plane<const Rgb>(), shot.input_rig, shot.input.side_data(DM_SIDE_MODEL), pose,
                            executor_);
    }

    void paint(const ProxyShot& shot, const View& view, const Raster& raster) const override
    {
        renderer_.draw(raster, FixedCamera(view).camera(), shot.output.plane<Rgb>().crop(view.rect));
    }

private:
    const Executor& executor_;
    TextureRenderer renderer_;
};

} // namespace

std::unique_ptr<ProxyPainter> make_texture_painter(const Executor& executor)
{
    return std::make_unique<TexturePainter>(executor);
}

} // namespace dm
