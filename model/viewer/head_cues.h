// What a picture says about where a head is.
#pragma once

#include "model/plane.h"

#include <array>

namespace dm {

/// An upright ellipse, in pixels.
struct Head {
    double x = 0;
    double y = 0;
    double radius = 0;    ///< half its width
    double aspect = 1.25; ///< height over width
};

/// Three cues, none of which needs a face: the head's learnt colours, its outline against the still background, and
/// edges along the ellipse. The camera is taken to stand still, but colour and edges work without that.
class HeadCues {
public:
    /// `picture` is small: a few hundred pixels a side.
    void observe(Plane<Rgb> picture);
    /// Ends the frame: learns the background, except where the body under that head may be. `head` may be null.
    void learn_background(const Head* head, double seconds);

    /// Moves the colour model towards that head by `rate`; 1 replaces it.
    void learn_colors(const Head& head, float rate);
    /// Says that the background is unknown where that head and its body are.
    void distrust_background(const Head& head);

    /// Whether the background under the head looks like it: someone who sat there from the start.
    [[nodiscard]] bool is_in_background(const Head& head) const;

    /// Each is about 1 for a perfect head, and about 0 for none.
    [[nodiscard]] double color_score(const Head& head) const { return contrast(head_likelihood_, head); }
    [[nodiscard]] double outline_score(const Head& head) const { return contrast(foreground_, head); }
    [[nodiscard]] double edge_score(const Head& head) const;
    /// The share of the head that changed in the last few frames.
    [[nodiscard]] double motion(const Head& head) const;

    [[nodiscard]] Size size() const { return picture_.size(); }

private:
    static constexpr int color_bins = 8 * 16 * 16;

    struct Background {
        std::array<float, 3> color{};
        bool is_known = true;
    };

    [[nodiscard]] double contrast(const Plane<float>& map, const Head& head) const;
    void update_likelihood();

    Plane<Rgb> picture_;
    Plane<uint16_t> bins_;
    Plane<Background> background_;
    Plane<float> foreground_, motion_, head_likelihood_;
    std::array<float, color_bins> head_colors_{}, other_colors_{};
};

} // namespace dm
