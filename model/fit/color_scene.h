#pragma once

#include "model/executor.h"
#include "model/fit/backdrop.h"
#include "model/fit/palette.h"
#include "model/fit/scene.h"

namespace dm::fit {

/// One colour camera's picture, and what it has learned of the room.
struct ColorView {
    const Plane<Yuv>* picture = nullptr; ///< null if the view is missing
    Plane<uint16_t> bins;                ///< Palette::bin_of() each pixel
    Backdrop backdrop;
    Palette room, people;
    Plane<float> room_odds; ///< the probability of each pixel's colour if it shows the room
    Plane<float> belief;    ///< as in Opinion
    bool masked = false;    ///< the belief comes from a mask, and is certain
};

/// Finds silhouettes in colour views, against a background that it learns, and their visual hull.
class ColorScene final : public Scene {
public:
    /// `unit` is the scene's length per metre.
    ColorScene(const Executor& executor, float unit) : executor_(executor), unit_(unit) {}

    std::vector<ColorView> views;

    /// The frames have the same views.
    void guess_backdrops(std::span<const ColorFrame> frames);
    /// The frame must last until learn(). `mask` may be null.
    void load(const ColorFrame& frame, const MaskFrame* mask);
    /// Judges the pixels anew, after the palettes have changed.
    void find_silhouettes();
    /// Ends the frame for one view. `clearance` is each pixel's distance from the bodies in metres, negative inside.
    void learn(int view, const Plane<float>& clearance, float elapsed);

private:
    void set_cameras(const ColorFrame& frame);
    void read_mask(const MaskFrame& mask, int index);
    void weigh_pixels(int index);
    void mark_silhouette(int index);

    const Executor& executor_;
    float unit_;
};

} // namespace dm::fit
