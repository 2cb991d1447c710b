#pragma once

#include "model/fit/cloud.h"
#include "model/fit/input.h"
#include "model/fit/sight.h"

namespace dm::fit {

/// What the cameras show at one instant, as the tracker needs it: from depth or from colour.
class Scene {
public:
    virtual ~Scene() = default;

    /// Points that may belong to people. The background is among them only after include_background().
    Cloud cloud;
    std::vector<Sight> sights;
    std::vector<Wall> walls;

    /// Rebuilds the cloud with all that is not floor or wall, to search for people who have not moved.
    /// False if that adds nothing.
    virtual bool include_background() { return false; }
    /// Whether CloudPoint::moved can be trusted.
    [[nodiscard]] virtual bool knows_background() const { return true; }
    /// Makes the silhouettes those of some of the cloud's points.
    virtual void outline(const Indices& /*subject*/) {}

    /// The share of the last outline along which the subject stands clear of what is behind it.
    [[nodiscard]] virtual float isolation() const { return 1; }

    /// Lines of sight along the last outline, if the cloud does not already consist of such.
    [[nodiscard]] virtual Cloud outline_lines() const { return {}; }

    /// The best guess of which way is up: from a floor, or else from how the cameras are held.
    [[nodiscard]] Vec3 up() const;
};

/// Looks up world points in one view of a mask.
class MaskView {
public:
    /// `view` is the masked frame's own, whose camera serves if the mask has none.
    MaskView(const MaskFrame& mask, size_t index, const View& view);

    /// A view that is missing from the mask covers everything.
    [[nodiscard]] bool covers(const Vec3& world) const;

private:
    PlaneView<const uint8_t> samples_;
    Lens lens_;
    bool missing_;
};

} // namespace dm::fit
