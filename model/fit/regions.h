// Region-based pose tracking, after Schmaltz and Weickert.
#pragma once

#include "model/body/raster.h"
#include "model/fit/actor.h"
#include "model/fit/color_scene.h"

#include <map>

namespace dm::fit {

/// Moves each part's outline to where the pixels inside best fit that part's colours, and those outside the colours of
/// whatever is behind it: the room, another part or another actor.
class RegionTracker {
public:
    RegionTracker(const Rigging& rigging, const Executor& executor) : rigging_(rigging), executor_(executor) {}

    /// Improves the stances, and the shapes that are still variable.
    void refine(const ColorScene& scene, std::span<Actor> actors, int iterations);
    /// Replaces the verdicts by what the silhouettes say.
    void judge(const ColorScene& scene, std::span<Actor> actors);
    /// Adapts the parts' colours, and the scene's, to the actors that are found.
    void learn(ColorScene& scene, std::span<Actor> actors, float elapsed);
    void forget(uint32_t id) { palettes_.erase(id); }

private:
    struct Layer {
        int16_t actor = -1;
        int16_t bone = 0;
        float z = infinity;
    };
    struct Canvas {
        Raster raster;
        Plane<Layer> layers;
    };
    struct Pull {
        int sample;
        Vec3 direction;
        float distance, variance;
    };
    class Scan;

    void draw(const ColorScene& scene, std::span<Actor> actors, bool only_found);
    [[nodiscard]] std::vector<Pull> outline_pulls(const ColorScene& scene, const Figure& figure, int actor,
                                                  float stride) const;
    [[nodiscard]] Plane<float> clearance(const Lens& lens, int view) const;
    void learn_parts(const ColorView& view, int index, const Plane<float>& clearance);

    const Rigging& rigging_;
    const Executor& executor_;
    std::vector<Canvas> canvases_;
    std::map<uint32_t, std::vector<Palette>> palettes_; // by actor id; then by view and bone
    std::vector<std::vector<Palette>*> drawn_palettes_; // by Layer::actor
};

} // namespace dm::fit
