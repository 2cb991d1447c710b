#include "avcodec/modelvideo/view_encoder.h"

#include "avcodec/modelvideo/carry_search.h"

namespace dm::modelvideo {
namespace {

// Mean squared errors of a block, beyond what coding the background lost.
constexpr int noise_error = 8;
constexpr int visible_error = 20;
constexpr int changed_error = 50;
constexpr int gross_error = 400;

constexpr int trouble_factor = 4;
constexpr int first_frame_factor = 12;
/// What -points 0 spends on a frame that would otherwise be stale.
constexpr int rescue_points = 400;

} // namespace

ViewEncoder::ViewEncoder(const DMModelVideoOptions& options, const Header& header, int view, const Picture& estimate,
                         Picture background)
    : options_(options), header_(header), view_(view), state_(std::move(background), header),
      background_errors_(block_errors(estimate, state_.background)), search_(options)
{
}

int ViewEncoder::excess_error(const Plane<int>& errors, int x, int y) const
{
    const Rect rect = clipped(block_rect(x, y, 0), state_.background.size());
    return (errors(x, y) - background_errors_(x, y) * 5 / 4) / (rect.width * rect.height);
}

/// Points that are spread thinly do little, so the region takes only as many of the worst blocks as they can serve.
int ViewEncoder::region_threshold(const Plane<int>& errors, int points) const
{
    std::vector<int> excesses;
    for_each_position(errors.size(), [&](int x, int y) { excesses.push_back(excess_error(errors, x, y)); });
    const int blocks = (header_.carries ? points / 2 : points * 3 / 2) + 1;
    if (blocks >= std::ssize(excesses))
        return visible_error;
    std::ranges::nth_element(excesses, excesses.begin() + blocks, std::greater{});
    return std::max<int>(excesses[blocks] - 1, visible_error);
}

Plane<uint8_t> ViewEncoder::blocks_over(const Plane<int>& errors, int mean_squared_error) const
{
    Plane<uint8_t> over(errors.size());
    for_each_position(over.size(), [&](int x, int y) { over(x, y) = excess_error(errors, x, y) > mean_squared_error; });
    return over;
}

Plane<uint8_t> ViewEncoder::covered_blocks() const
{
    Plane<uint8_t> covered(background_errors_.size());
    if (state_.shows_actors)
        for_each_position(in_cells(state_.background.size(), 2), [&](int x, int y) {
            if (state_.raster.triangle(4 * x, 4 * y) != no_triangle)
                covered(x >> (block_shift - 2), y >> (block_shift - 2)) = 1;
        });
    return covered;
}

Trouble ViewEncoder::find_trouble(const SourceFrame& frame, const Plane<int>& errors, const Plane<uint8_t>& covered)
{
    const Plane<uint8_t> near = dilated(covered, 1);
    const Plane<uint8_t> visible = blocks_over(errors, changed_error);
    const Plane<uint8_t> gross = blocks_over(errors, gross_error);
    int changed = 0;
    int unexplained = 0;
    int phantom = 0;
    for_each_position(errors.size(), [&](int x, int y) {
        changed += near(x, y) == 0 && visible(x, y) != 0;
        unexplained += near(x, y) == 0 && gross(x, y) != 0;
        phantom += covered(x, y) != 0 && gross(x, y) != 0 &&
                   4 * block_error(frame.views[view_], state_.background, x, y) < errors(x, y);
    });
    const int model_blocks = count_set(covered);
    was_tracked_ |= state_.shows_actors;
    if (3 * changed > errors.width() * errors.height())
        return Trouble::wide_change;
    if (was_tracked_ && (2 * unexplained > model_blocks || 2 * phantom > model_blocks))
        return Trouble::lost_track;
    if (options_.points == 0 && (unexplained > 0 || 20 * changed > errors.width() * errors.height()))
        return Trouble::left_out;
    return frame.surface.actors.empty() || state_.shows_actors ? Trouble::none : Trouble::no_camera;
}

int ViewEncoder::point_budget(Trouble trouble) const
{
    const bool is_stale = trouble == Trouble::wide_change || trouble == Trouble::lost_track;
    if (options_.points == 0)
        return is_stale ? rescue_points : 0;
    // Later frames inherit what the first one gets.
    if (header_.carries && !state_.may_carry(header_))
        return options_.points * first_frame_factor;
    return options_.points * (is_stale ? trouble_factor : 1);
}

CodedView ViewEncoder::encode(const SourceFrame& frame, const Appearance& appearance)
{
    if (frame.rig.views[view_].missing)
        return {};
    const Picture& source = frame.views[view_];
    state_.start_picture(frame.rig.views[view_], view_, frame.surface, appearance);
    Plane<int> errors = block_errors(source, state_.picture);
    const Plane<uint8_t> covered = covered_blocks();
    const Trouble trouble = find_trouble(frame, errors, covered);

    RangeEncoder coder;
    if (state_.may_carry(header_)) {
        // A bit is worth what it would remove as part of a point, which is more where the points fall short.
        const int error_per_bit = 3 * std::min(threshold_, 250);
        Plane<Carry> field = search_carry(source, state_.previous, errors, blocks_over(errors, noise_error),
                                          state_.carry.last(), error_per_bit);
        state_.carry.code(coder, field);
        apply_carry(field, state_.previous, state_.picture);
        errors = block_errors(source, state_.picture);
    }
    const int points = point_budget(trouble);
    threshold_ = region_threshold(errors, points);
    Residual residual =
        search_.search(source, state_.picture, blocks_over(errors, threshold_), points, state_.residual.last_points());
    state_.residual.encode(coder, residual);
    add_residual(residual, header_.value_step, state_.picture);
    return {coder.finish(), trouble, static_cast<int>(residual.points.size())};
}

} // namespace dm::modelvideo
