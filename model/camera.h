#pragma once

#include "model/plane.h"
#include "model/side_data.h"

#include <array>
#include <string_view>

namespace dm {

/// A calibration, as DMCamera describes it. model/projection.h does the geometry.
struct Camera {
    Size size;
    std::array<double, 9> K{1, 0, 0, 0, 1, 0, 0, 0, 1};
    std::array<double, 9> R{1, 0, 0, 0, 1, 0, 0, 0, 1};
    std::array<double, 3> t{};
    std::array<double, DM_DISTORTION_TERMS> distortion{};

    [[nodiscard]] bool has_distortion() const { return distortion != decltype(distortion){}; }

    /// Throws unless all is finite and K and R can be inverted. The message starts with `owner`.
    void validate(std::string_view owner) const;

    /// The same camera for its image resampled to another size.
    [[nodiscard]] Camera scaled_to(Size new_size) const;

    bool operator==(const Camera&) const = default;
};

} // namespace dm
