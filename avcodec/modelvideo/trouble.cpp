#include "avcodec/modelvideo/trouble.h"

namespace dm::modelvideo {
namespace {

struct Wording {
    const char* cause;
    const char* outcome;
};

constexpr Wording wordings[] = {
    {"", ""},
    {"most of a view has changed (a cut, a change of light or a moving camera)", "a new key frame starts"},
    {"a camera of the rig has moved", "the background is stale, and is made up for by residuals and key frames"},
    {"much of a view differs from its background (a moving camera or a change of light)", "the residual is larger"},
    {"the model does not match the picture (a lost track, or someone untracked)", "the residual is larger"},
    {"there is a pose, but a view has no camera", "the model is not drawn in it (attach a calibration with setrig)"},
    {"the picture has changed where there is no model", "-points 0 leaves that change out"},
};

} // namespace

void TroubleLog::note(Trouble trouble, int64_t frame)
{
    Tally& tally = tallies_[static_cast<size_t>(trouble)];
    if (trouble == Trouble::none || tally.last == frame)
        return;
    tally.last = frame;
    const Wording& wording = wordings[static_cast<size_t>(trouble)];
    if (++tally.frames == 1)
        host_.log(DM_LOG_WARNING, "frame ", frame, ": ", wording.cause, ", so ", wording.outcome,
                  ". This codec suits fixed cameras.");
}

void TroubleLog::report() const
{
    for (size_t kind = 0; kind < tallies_.size(); ++kind)
        if (tallies_[kind].frames > 1)
            host_.log(DM_LOG_WARNING, "in ", tallies_[kind].frames, " frames, up to frame ", tallies_[kind].last, ", ",
                      wordings[kind].cause);
}

} // namespace dm::modelvideo
