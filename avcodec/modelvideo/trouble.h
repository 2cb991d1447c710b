// Input that the codec does not suit, and telling the user of it.
#pragma once

#include "avutil/host.h"

#include <array>

namespace dm::modelvideo {

enum class Trouble { none, new_scene, moving_camera, wide_change, lost_track, no_camera, left_out };

/// Warns of each kind of trouble at its first frame, and counts the others.
class TroubleLog {
public:
    explicit TroubleLog(const Host& host) : host_(host) {}

    void note(Trouble trouble, int64_t frame);
    void report() const;

private:
    struct Tally {
        int64_t frames = 0;
        int64_t last = -1;
    };

    Host host_;
    std::array<Tally, static_cast<size_t>(Trouble::left_out) + 1> tallies_{};
};

} // namespace dm::modelvideo
