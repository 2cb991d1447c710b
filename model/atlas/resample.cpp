#include "model/atlas/resample.h"

namespace dm {

void AtlasResampler::resample(const AtlasScene& scene, std::span<const AtlasView> views, int passes,
                              const Executor& executor)
{
    const int count = static_cast<int>(views.size());
    atlases_.resize(count);
    executor.run(count, [&](int view) { atlases_[view].start(scene, views[view].camera, views[view].image); });
    if (passes > 0) {
        consensus_.resize(scene.atlas->size());
        consensus_.view().fill({});
        for (const ViewAtlas& atlas : atlases_)
            atlas.vote(consensus_);
    }
    executor.run(count, [&](int view) {
        if (passes > 0)
            atlases_[view].refine(scene, consensus_, passes);
        atlases_[view].store(views[view].texels);
    });
}

} // namespace dm
