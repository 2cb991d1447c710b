#pragma once

#include "avcodec/modelvideo/source_frame.h"

namespace dm::modelvideo {

/// Notices when the background of the last key frame no longer serves.
class ShotDetector {
public:
    /// Takes every frame in order. `is_key` says that this one is a key frame anyway, as it must be if the layout is
    /// new.
    bool starts_new_shot(const SourceFrame& frame, bool is_key);

private:
    using Thumbnail = Plane<std::array<uint8_t, plane_count>>;

    std::vector<Thumbnail> at_key_, last_; ///< empty for a view that has been missing
    int since_key_ = 0;
};

} // namespace dm::modelvideo
