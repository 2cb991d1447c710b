#include "avcodec/proxydepth/predictive/guarded_tile_encoder.h"

namespace dm::proxydepth {

void GuardedTileEncoder::reset()
{
    encoder_.reset();
    verdict_ = Verdict::untried;
}

void GuardedTileEncoder::judge(size_t guided_size, size_t plain_size)
{
    const double saving = 1 - static_cast<double>(guided_size) / static_cast<double>(plain_size);
    saving_ = frames_ == 0 ? saving : (saving_ + saving) / 2;
    // The models need a few frames to get used to the guide.
    if (saving_ < (frames_ < 2 ? -0.04 : 0))
        verdict_ = Verdict::loses;
    else if (frames_ >= 3 && saving_ > 0.1)
        verdict_ = Verdict::pays;
    if (verdict_ != Verdict::on_trial)
        frames_ = 0;
}

void GuardedTileEncoder::encode(PlaneView<const uint16_t> source, const Tolerance& tolerance,
                                const GuideSources* sources, Bytes& out)
{
    if (++frames_ >= frames_per_verdict && verdict_ != Verdict::on_trial)
        verdict_ = Verdict::untried;

    const bool is_first = encoder_.is_at_start();
    encoder_.start(source, tolerance);
    const bool is_guided = sources && verdict_ != Verdict::loses && encoder_.choose_references(*sources);
    if (verdict_ == Verdict::on_trial && unguided_) {
        unguided_->start(source, tolerance);
    } else if (verdict_ == Verdict::untried && is_guided) {
        unguided_ = encoder_;
        verdict_ = Verdict::on_trial;
        frames_ = 0;
    }
    encoder_.finish(is_guided, out);
    if (verdict_ != Verdict::on_trial || !unguided_)
        return;

    unguided_->finish(false, unguided_out_);
    // On a trial's first frame the two had the same past, so a guide that starts badly can be taken back. What the
    // models learn from a guided key frame does not suit the frames after it, so there it must win clearly.
    const bool starts_badly = frames_ == 0 && out.size() * 100 > unguided_out_.size() * (is_first ? 98 : 102);
    if (!starts_badly) {
        judge(out.size(), unguided_out_.size());
        return;
    }
    std::swap(encoder_, *unguided_);
    std::swap(out, unguided_out_);
    verdict_ = is_first ? Verdict::untried : Verdict::loses;
}

} // namespace dm::proxydepth
