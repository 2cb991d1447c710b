#include "model/fit/scene.h"

namespace dm::fit {

Vec3 Scene::up() const
{
    Vec3 upright = Vec3::Zero();
    for (const Sight& sight : sights)
        upright += sight.lens.up();
    upright = upright.norm() > 0.1F ? upright.normalized() : sights.front().lens.up();

    Vec3 best = upright;
    float agreement = 0.6F;
    for (const Wall& wall : walls)
        if (wall.normal.dot(upright) > agreement) {
            agreement = wall.normal.dot(upright);
            best = wall.normal;
        }
    return best;
}

MaskView::MaskView(const MaskFrame& mask, size_t index, const View& view)
    : samples_(mask.samples.crop(mask.rig.views[index].rect)), missing_(mask.rig.views[index].missing)
{
    View own = mask.rig.views[index];
    if (!own.camera)
        own.camera = view.camera;
    lens_ = Lens(reduced_view(own, 1, 0).camera.value_or(Camera{}));
}

bool MaskView::covers(const Vec3& world) const
{
    Vec3 image;
    return missing_ || (lens_.project(world, image) && samples_(pixel_of(image.x()), pixel_of(image.y())) > 127);
}

} // namespace dm::fit
