#pragma once

#include "model/viewer/head_cues.h"
#include "model/viewer/sampling.h"

#include <optional>

namespace dm {

/// A condensation tracker: each frame it resamples its particles, drifts and diffuses them, and measures them.
class HeadTracker {
public:
    struct Particle {
        Head head;
        double speed_x = 0; ///< pixels a second
        double speed_y = 0;
        double weight = 0; ///< they sum to 1
    };

    HeadTracker(int particle_count, uint32_t seed) : count_(particle_count), sampler_(seed) {}

    /// Starts from that head in the next picture. Without this, it starts from whatever moves like one.
    void start_from(const Head& head) { given_ = head; }
    /// `seconds` is the time since the picture before.
    void track(PlaneView<const Rgb> picture, double seconds);

    /// In the picture's pixels. Empty while there is no head.
    [[nodiscard]] std::vector<Particle> particles() const;
    /// Their weighted mean.
    [[nodiscard]] std::optional<Head> head() const;
    /// From 0 to 1.
    [[nodiscard]] double confidence() const { return confidence_; }

private:
    [[nodiscard]] double score(const Head& head) const;
    [[nodiscard]] double shape_score(const Head& head) const;
    [[nodiscard]] Head mean() const;
    [[nodiscard]] Head to_picture(const Head& head) const;
    [[nodiscard]] Head diffused(Head head, double deviation);
    template <class Score>
    [[nodiscard]] std::pair<Head, double> search(const Score& score_of) const;
    [[nodiscard]] std::optional<Head> find_moving_head() const;
    [[nodiscard]] std::optional<Head> find_lost_head() const;
    void begin(const Head& head);
    void resample();
    void measure(double sharpness);
    void follow(double seconds);
    void judge(double seconds);
    void challenge(double seconds);

    int count_;
    Sampler sampler_;
    HeadCues cues_;
    int reduction_ = 1; // the particles live in a picture that is this many times smaller
    std::optional<Head> given_, last_seen_;
    std::vector<Particle> particles_;
    bool was_given_ = false; // then no other head takes its place until it is lost
    Head first_;
    bool has_travelled_ = false; // then it is no part of the background
    double unchallenged_seconds_ = 0;
    double confidence_ = 0;
    double doubtful_seconds_ = 0;
};

} // namespace dm
