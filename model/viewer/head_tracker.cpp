#include "model/viewer/head_tracker.h"

#include <cmath>
#include <tuple>

namespace dm {
namespace {

constexpr int working_side = 320;
constexpr double smallest_radius = 3;
constexpr double edge_share = 0.4;

Plane<Rgb> reduce_picture(PlaneView<const Rgb> picture, int factor)
{
    Plane<Rgb> small({std::max(1, picture.width() / factor), std::max(1, picture.height() / factor)});
    const int across = std::min(factor, picture.width());
    const int down = std::min(factor, picture.height());
    for (int y = 0; y < small.height(); ++y)
        for (int x = 0; x < small.width(); ++x) {
            std::array<int, 3> sum{};
            for (int row = 0; row < down; ++row)
                for (const Rgb& color : std::span(&picture(x * factor, y * factor + row), across))
                    sum = {sum[0] + color.r, sum[1] + color.g, sum[2] + color.b};
            const auto mean = [&](int channel) { return static_cast<uint8_t>(sum[channel] / (across * down)); };
            small(x, y) = {mean(0), mean(1), mean(2)};
        }
    return small;
}

/// Climbs from a head to the best one near it.
template <class Score>
std::pair<Head, double> climb(Head head, const Score& score_of)
{
    double best = score_of(head);
    for (const double step : {0.2, 0.2, 0.1, 0.1, 0.05})
        for (double Head::*part : {&Head::x, &Head::y, &Head::radius})
            for (const double sign : {-1, 1}) {
                Head moved = head;
                moved.*part += sign * step * head.radius;
                if (const double score = score_of(moved); score > best && moved.radius >= smallest_radius)
                    std::tie(head, best) = std::pair(moved, score);
            }
    return {head, best};
}

} // namespace

double HeadTracker::score(const Head& head) const
{
    return cues_.color_score(head) + shape_score(head);
}

double HeadTracker::shape_score(const Head& head) const
{
    return cues_.outline_score(head) + edge_share * cues_.edge_score(head);
}

template <class Score>
std::pair<Head, double> HeadTracker::search(const Score& score_of) const
{
    const auto [width, height] = cues_.size();
    const double side = std::min(width, height);
    std::pair<Head, double> best{{}, 0};
    constexpr int sizes = 11; // from a twelfth of the picture's height to most of it
    for (int size = 0; size < sizes; ++size) {
        const double radius = std::max(smallest_radius, side / 30) * std::pow(1.25, size);
        const int step = std::max(2, static_cast<int>(radius / 2));
        std::pair<Head, double> found{{}, 0};
        for (int y = step; y < height; y += step)
            for (int x = step; x < width; x += step) {
                const Head head{static_cast<double>(x), static_cast<double>(y), radius};
                if (const double value = score_of(head); value > found.second)
                    found = {head, value};
            }
        if (found.second > 0 && (found = climb(found.first, score_of)).second > best.second)
            best = found;
    }
    return best;
}

std::optional<Head> HeadTracker::find_moving_head() const
{
    const auto [head, value] = search([this](const Head& candidate) {
        constexpr double least_motion = 0.15;
        return cues_.motion(candidate) < least_motion ? 0.0 : shape_score(candidate);
    });
    constexpr double convincing = 0.95;
    return value > convincing ? std::optional(head) : std::nullopt;
}

std::optional<Head> HeadTracker::find_lost_head() const
{
    if (!last_seen_)
        return std::nullopt;
    const auto [head, value] = search([this, radius = last_seen_->radius](const Head& candidate) {
        const bool fits = candidate.radius > radius / 1.4 && candidate.radius < radius * 1.4;
        return fits && cues_.motion(candidate) > 0.05 ? score(candidate) : 0.0;
    });
    constexpr double convincing = 1;
    return value > convincing ? std::optional(head) : std::nullopt;
}

void HeadTracker::begin(const Head& head)
{
    particles_.assign(count_, {head, 0, 0, 1.0 / count_});
    cues_.learn_colors(head, 1);
    if (cues_.outline_score(head) < 0.3 || cues_.is_in_background(head))
        cues_.distrust_background(head);
    confidence_ = std::clamp(score(head), 0.0, 1.0);
    doubtful_seconds_ = unchallenged_seconds_ = 0;
    first_ = head;
    has_travelled_ = false;
}

Head HeadTracker::diffused(Head head, double deviation)
{
    const auto [width, height] = cues_.size();
    head.x = std::clamp(head.x + deviation * head.radius * sampler_.normal(), 0.0, width - 1.0);
    head.y = std::clamp(head.y + deviation * head.radius * sampler_.normal(), 0.0, height - 1.0);
    head.radius = std::clamp(head.radius * std::exp(0.2 * std::min(deviation, 0.4) * sampler_.normal()),
                             smallest_radius, smallest_radius + std::max(width, height) / 2.0);
    return head;
}

void HeadTracker::resample()
{
    std::vector<double> weights(particles_.size());
    std::ranges::transform(particles_, weights.begin(), &Particle::weight);
    std::vector<Particle> drawn;
    for (const size_t index : sampler_.resample(weights, count_))
        drawn.push_back(particles_[index]);
    particles_ = std::move(drawn);
}

void HeadTracker::measure(double sharpness)
{
    double total = 0;
    for (Particle& particle : particles_)
        total += particle.weight = std::exp(sharpness * score(particle.head));
    for (Particle& particle : particles_)
        particle.weight /= total;
}

void HeadTracker::follow(double seconds)
{
    const Head before = mean();
    const double deviation = std::clamp(5 * seconds, 0.2, 0.6);
    resample();
    for (size_t index = 0; index < particles_.size(); ++index) {
        Particle& particle = particles_[index];
        // Heads also stop dead and dart off: some particles do not drift, and some go further.
        const double drift = index % 4 == 0 ? 0 : seconds;
        particle.head.x += drift * particle.speed_x;
        particle.head.y += drift * particle.speed_y;
        particle.head = diffused(particle.head, index % 4 == 1 ? 3 * deviation : deviation);
    }
    measure(12);
    // A second, finer round on the same picture, because few of the wide guesses fall on the peak.
    resample();
    for (Particle& particle : particles_)
        particle.head = diffused(particle.head, 0.12);
    measure(24);

    for (Particle& particle : particles_) {
        particle.speed_x = std::lerp(particle.speed_x, (particle.head.x - before.x) / seconds, 0.7);
        particle.speed_y = std::lerp(particle.speed_y, (particle.head.y - before.y) / seconds, 0.7);
    }
}

void HeadTracker::judge(double seconds)
{
    const Head now = mean();
    confidence_ = std::clamp(score(now), 0.0, 1.0);
    has_travelled_ |= !was_given_ && std::hypot(now.x - first_.x, now.y - first_.y) > 6 * first_.radius;
    if (has_travelled_)
        confidence_ = std::clamp(2 * cues_.outline_score(now), 0.0, confidence_);
    constexpr double sure = 0.7;
    constexpr double doubtful = 0.45;
    constexpr double patience_seconds = 0.25;
    if (confidence_ > sure) {
        cues_.learn_colors(now, static_cast<float>(std::min(1.0, seconds / 2)));
        last_seen_ = now;
    }
    doubtful_seconds_ = confidence_ < doubtful ? doubtful_seconds_ + seconds : 0;
    if (doubtful_seconds_ > patience_seconds) {
        particles_.clear();
        confidence_ = 0;
    }
}

/// A shoulder or a hand can pass for a head until the real one shows itself.
void HeadTracker::challenge(double seconds)
{
    constexpr double interval = 0.25;
    constexpr double margin = 0.2;
    if (was_given_ || particles_.empty() || (unchallenged_seconds_ += seconds) < interval)
        return;
    unchallenged_seconds_ = 0;
    const Head now = mean();
    const std::optional<Head> rival = find_moving_head();
    if (rival && rival->y < now.y + now.radius && shape_score(*rival) > shape_score(now) + margin &&
        std::hypot(rival->x - now.x, rival->y - now.y) > now.radius)
        begin(*rival);
}

void HeadTracker::track(PlaneView<const Rgb> picture, double seconds)
{
    reduction_ = (std::max(picture.width(), picture.height()) + working_side - 1) / working_side;
    cues_.observe(reduce_picture(picture, reduction_));
    if (given_) {
        const double offset = (reduction_ - 1) / 2.0;
        const Head head{(given_->x - offset) / reduction_, (given_->y - offset) / reduction_,
                        given_->radius / reduction_, given_->aspect};
        given_.reset();
        begin(head);
        last_seen_ = head;
        was_given_ = true;
    } else if (!particles_.empty()) {
        follow(seconds);
        judge(seconds);
        challenge(seconds);
    } else if (const std::optional<Head> lost = find_lost_head()) {
        begin(*lost);
    } else if (const std::optional<Head> moving = find_moving_head()) {
        begin(*moving);
        was_given_ = false;
    }
    const Head now = mean();
    cues_.learn_background(particles_.empty() ? nullptr : &now, seconds);
}

Head HeadTracker::mean() const
{
    Head sum{0, 0, 0, 0};
    for (const Particle& particle : particles_) {
        sum.x += particle.weight * particle.head.x;
        sum.y += particle.weight * particle.head.y;
        sum.radius += particle.weight * particle.head.radius;
        sum.aspect = particle.head.aspect;
    }
    return sum;
}

Head HeadTracker::to_picture(const Head& head) const
{
    const double offset = (reduction_ - 1) / 2.0;
    return {head.x * reduction_ + offset, head.y * reduction_ + offset, head.radius * reduction_, head.aspect};
}

std::optional<Head> HeadTracker::head() const
{
    return particles_.empty() ? std::nullopt : std::optional(to_picture(mean()));
}

std::vector<HeadTracker::Particle> HeadTracker::particles() const
{
    std::vector<Particle> scaled = particles_;
    for (Particle& particle : scaled)
        particle = {to_picture(particle.head), particle.speed_x * reduction_, particle.speed_y * reduction_,
                    particle.weight};
    return scaled;
}

} // namespace dm
