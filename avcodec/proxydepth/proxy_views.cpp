#include "avcodec/proxydepth/proxy_views.h"

namespace dm::proxydepth {

bool ProxyViews::set_scene(const Scene& scene, const Rig& rig, int bit_depth, bool is_key)
{
    scene_number_ += is_key ? 2 : 1;
    std::swap(surface_, earlier_surface_);
    models_.update(scene.model);
    surface_.assign(models_, Pose::from_side_data(scene.pose));
    if (rig.views.size() * (surface_.triangles.size() + surface_.vertices.size()) > max_drawn_elements)
        fail_data("a proxy of ", surface_.triangles.size(), " triangles and ", surface_.vertices.size(),
                  " vertices in ", rig.views.size(), " views is over the limit of ", max_drawn_elements,
                  " in all: use a simpler mesh, or -proxy off");
    encoding_.emplace(rig.depth, bit_depth);
    slots_.resize(rig.views.size());
    for (size_t index = 0; index < slots_.size(); ++index)
        if (Slot& slot = slots_[index]; slot.view != rig.views[index]) {
            slot.view = rig.views[index];
            slot.camera.reset();
        }
    return !surface_.actors.empty();
}

const ProxyView& ProxyViews::draw(size_t view)
{
    Slot& slot = slots_[view];
    ProxyView& drawn = slot.drawn;
    if (slot.scene_number == scene_number_)
        return drawn;
    if (!slot.camera)
        slot.camera.emplace(slot.view);
    drawn.raster.draw(surface_, *slot.camera);
    drawn.codes.resize(slot.view.rect.size());
    encoding_->draw(drawn.raster, surface_, drawn.codes);
    drawn.motion.clear();
    if (slot.scene_number == scene_number_ - 1)
        find_triangle_motion(surface_, drawn.raster.vertices(), earlier_surface_, slot.vertices, *encoding_,
                             drawn.motion);
    slot.vertices = drawn.raster.vertices();
    slot.scene_number = scene_number_;
    return drawn;
}

void ProxyViews::pass_over(size_t view)
{
    Slot& slot = slots_[view];
    if (!slot.camera)
        slot.camera.emplace(slot.view);
    slot.camera->project(surface_.vertices, slot.vertices);
    slot.scene_number = scene_number_;
}

} // namespace dm::proxydepth
