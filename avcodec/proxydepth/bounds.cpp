#include "avcodec/proxydepth/bounds.h"

#include <cmath>
#include <utility>

namespace dm::proxydepth {
namespace {

constexpr int code_count = 1 << 16;
/// A region's qoffset of 1 is 51 steps of H.264's QP, and six of those double its quantiser.
constexpr double doublings_per_qoffset = 51.0 / 6;
constexpr int most_doublings = 8;

double longest_focal_length(const Rig& rig)
{
    double longest = 0;
    for (const View& view : rig.views) {
        if (!view.camera)
            fail_usage("-disparity_error needs a focal length, and view ", view.name,
                       " has no calibration: attach one with setrig");
        const auto K = view.camera->scaled_to(view.rect.size()).K;
        longest = std::max({longest, std::hypot(K[0], K[3]) / std::abs(K[8]), std::hypot(K[1], K[4]) / std::abs(K[8])});
    }
    return longest;
}

/// Keeps every value's range clear of the invalid values, and those exact. The hole is coded apart, so it needs none.
void avoid_invalid(BoundTable& bounds, const DepthEncoding& encoding)
{
    for (const int invalid : encoding.invalid)
        for (int value = 0; value < code_count && invalid != encoding.hole(); ++value)
            bounds[value] =
                static_cast<uint16_t>(std::min<int>(bounds[value], std::max(std::abs(value - invalid) - 1, 0)));
}

template <class Change>
BoundTable changed(BoundTable bounds, const Change& change)
{
    for (uint16_t& bound : bounds)
        bound = static_cast<uint16_t>(change(static_cast<int>(bound)));
    return bounds;
}

} // namespace

Bounds::Bounds(const DMProxyDepthOptions& options, int bit_depth) : options_(options), max_code_((1 << bit_depth) - 1)
{
    if ((options.disparity_error > 0) != (options.baseline > 0))
        fail_usage("-disparity_error and -baseline go together: give both or neither");
    if (options.weight_error > 0 && options.weight_error < options.max_error)
        fail_usage("-weight_error is ", options.weight_error, ", expected at least -max_error, which is ",
                   options.max_error);
}

bool Bounds::is_bounded() const
{
    return options_.max_error > 0 || options_.rel_error > 0 || options_.disparity_error > 0;
}

int Bounds::option_bound(const Inputs& inputs, int value) const
{
    double bound = options_.max_error > 0 ? options_.max_error : UINT16_MAX;
    const double distance = inputs.encoding.distance(value, max_code_);
    const auto limit_to = [&](double other_distance) {
        // The margin keeps rounding from ever taking a pixel past the bound.
        const double codes = std::abs(inputs.encoding.code(other_distance, max_code_) - value) * (1 - 1e-12) - 1e-9;
        bound = std::min(bound, codes >= 0 ? codes : 0.0);
    };
    if (options_.rel_error > 0) {
        limit_to(distance * (1 + options_.rel_error));
        limit_to(distance * (1 - std::min(options_.rel_error, 0.999)));
    }
    if (options_.disparity_error > 0) {
        const double change = options_.disparity_error / (inputs.focal_length * options_.baseline);
        limit_to(distance / (1 + change * distance));
        if (change * distance < 1)
            limit_to(distance / (1 - change * distance));
    }
    return static_cast<int>(bound);
}

void Bounds::build_tables(const Inputs& inputs)
{
    if (!inputs_ || inputs_->encoding != inputs.encoding || inputs_->focal_length != inputs.focal_length) {
        from_options_.assign(code_count, options_.max_error > 0 ? options_.max_error : UINT16_MAX);
        for (int value = 0; value < code_count && (options_.rel_error > 0 || options_.disparity_error > 0); ++value)
            from_options_[value] = static_cast<uint16_t>(option_bound(inputs, value));
    }
    const int limit = inputs.rate_bound.value_or(is_bounded() ? UINT16_MAX : 0);
    const BoundTable base = changed(from_options_, [&](int bound) { return std::min(bound, limit); });

    levels_.clear();
    if (inputs.has_regions && options_.roi_error >= 0)
        levels_.push_back(changed(base, [&](int bound) { return std::min(bound, options_.roi_error); }));
    base_level_ = static_cast<int>(levels_.size());
    levels_.push_back(base);
    for (int doubling = 0; inputs.has_regions && options_.weight_error > 0 && doubling < most_doublings; ++doubling)
        levels_.push_back(changed(levels_.back(), [&](int bound) {
            return std::max(bound, std::min(2 * bound + 1, options_.weight_error));
        }));
    for (BoundTable& level : levels_)
        avoid_invalid(level, inputs.encoding);
    inputs_ = inputs;
    ++revision_;
}

void Bounds::draw_regions(Size size, ByteSpan regions)
{
    const auto entry_size = ByteReader(regions, "the regions of interest").fixed<DMRegion>().self_size;
    if (entry_size < sizeof(DMRegion) || regions.size() % entry_size != 0)
        fail_data("the regions of interest are malformed");
    level_map_.resize(size);
    level_map_.view().fill(static_cast<uint8_t>(base_level_));
    // Backwards, because where regions overlap the first one counts.
    for (size_t end = regions.size(); end > 0; end -= entry_size) {
        const auto region = ByteReader(regions.subspan(end - entry_size), "a region").fixed<DMRegion>();
        const double qoffset = region.qoffset_den ? static_cast<double>(region.qoffset_num) / region.qoffset_den : 0;
        const int doublings =
            qoffset < 0 ? -1 : static_cast<int>(std::lround(std::min(qoffset, 1.0) * doublings_per_qoffset));
        const int left = std::clamp(region.left, 0, size.width);
        const int top = std::clamp(region.top, 0, size.height);
        level_map_.view()
            .crop({left, top, std::clamp(region.right, left, size.width) - left,
                   std::clamp(region.bottom, top, size.height) - top})
            .fill(static_cast<uint8_t>(std::clamp(base_level_ + doublings, 0, static_cast<int>(levels_.size()) - 1)));
    }
}

Tolerance Bounds::for_frame(const Rig& rig, std::optional<int> rate_bound, ByteSpan regions)
{
    const bool has_regions = !regions.empty() && (options_.roi_error >= 0 || options_.weight_error > 0);
    Tolerance tolerance{rig.depth.hole(), max_code_, {}, 0, {}};
    if (rate_bound.value_or(is_bounded() ? 1 : 0) == 0 && !(has_regions && options_.weight_error > 0))
        return tolerance;

    const Inputs inputs{rig.depth, options_.disparity_error > 0 ? longest_focal_length(rig) : 0, rate_bound,
                        has_regions};
    if (inputs_ != inputs)
        build_tables(inputs);
    tolerance.levels = levels_;
    tolerance.revision = revision_;
    if (has_regions) {
        draw_regions(rig.frame_size, regions);
        tolerance.level_map = std::as_const(level_map_).view();
    }
    return tolerance;
}

} // namespace dm::proxydepth
