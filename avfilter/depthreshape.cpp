#include "avfilter/depthreshape.h"

#include "avfilter/depth_input.h"
#include "avfilter/filter.h"

#include <bit>
#include <cmath>

namespace dm {
namespace {

// Fixed, not taken from the pictures, so that the same options undo the filter after a codec has dropped the rig.
constexpr double default_near = 0.4;
constexpr double default_far = 12;

bool is_reshaped(const DepthEncoding& encoding)
{
    return encoding.reshaping != Reshaping{};
}

/// What each code of one encoding becomes in another.
struct Recoding {
    DepthEncoding from;
    DepthEncoding to;
    std::vector<uint16_t> codes;
    std::vector<uint8_t> is_clipped;
};

/// The valid code that is nearest to `exact`, and no lower than `lowest`.
int nearest_valid_code(double exact, int lowest, int max_code, const DepthEncoding& encoding)
{
    const int rounded = static_cast<int>(std::lround(std::clamp<double>(exact, lowest, max_code)));
    for (int distance = 0; distance <= DM_MAX_INVALID_VALUES; ++distance)
        for (const int code : {rounded - distance, rounded + distance})
            if (code >= lowest && code <= max_code && !encoding.is_invalid(code))
                return code;
    return rounded;
}

Recoding make_recoding(const DepthEncoding& from, int from_max, const DepthEncoding& to, int to_max)
{
    Recoding recoding{from, to, std::vector<uint16_t>(UINT16_MAX + 1), std::vector<uint8_t>(UINT16_MAX + 1)};
    const int lowest = static_cast<int>(std::ceil(to.reshaping.floor * to_max));
    // A lossy codec moves holes up and the farthest depth down; half the floor gives both the same margin.
    const double hole_limit = from.invalid.empty() ? 0 : from.reshaping.floor * from_max / 2;
    for (int code = 0; code <= UINT16_MAX; ++code) {
        if (from.is_invalid(code) || code < hole_limit) {
            recoding.codes[code] = to.hole();
            continue;
        }
        const double exact = to.code(from.distance(code, from_max), to_max);
        recoding.codes[code] = nearest_valid_code(exact, lowest, to_max, to);
        recoding.is_clipped[code] = exact < to.reshaping.floor * to_max - 0.5 || exact > to_max + 0.5;
    }
    return recoding;
}

class DepthReshape final : public Filter {
public:
    DepthReshape(const Host& host, const DMDepthReshapeOptions& options)
        : host_(host), options_(options), invalid_(parse_invalid_option(options.invalid))
    {
        if (options.bits % 2 != 0 && options.bits != 9)
            fail_usage("bits is ", options.bits, ": expected 8, 9, 10, 12, 14 or 16");
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        require_depth_format(inputs[0].format);
        from_max_ = largest_code(inputs[0].format);
        to_max_ = largest_code(output.format);
        if (inputs[0].rig || !options_.inverse) {
            Rig rig = inputs[0].rig_or_single_view();
            rig.depth = recoding_for(rig).to;
            output.set_rig(rig);
        }
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        Rig rig = inputs[0].rig();
        const Recoding& recoding = recoding_for(rig);
        rig.depth = recoding.to;
        const PlaneView<const uint16_t> codes = inputs[0].depth(scratch_);
        result_.resize(codes.size());
        result_.view().fill(rig.depth.hole());
        const bool had_clipped = clipped_ > 0;
        for (const View& view : rig.views)
            if (!view.missing)
                recode(recoding, codes.crop(view.rect), result_.view().crop(view.rect));
        if (clipped_ > 0 && !had_clipped)
            warn_of_clipping(recoding, codes, rig);

        const Frame frame = output.create();
        frame.set_depth(result_);
        if (!options_.inverse || !inputs[0].side_data(DM_SIDE_RIG).empty())
            frame.set_rig(rig);
        output.send();
        has_run_ = true;
    }

    void report() override
    {
        if (clipped_ > 0)
            host_.log(DM_LOG_WARNING, clipped_, " pixels in all were clipped");
        if (!has_run_ || options_.inverse || !recoding_)
            return;
        const DepthEncoding& to = recoding_->to;
        host_.log(DM_LOG_INFO, "after a codec that drops the rig, undo this with: ", "depthreshape=inverse=1:alpha=",
                  to.reshaping.alpha, ":near=", to.near, ":far=", to.far, ":floor=", to.reshaping.floor,
                  to.reshaping.was_linear ? concat(":unit=", to.unit) : ":mapping=inverse",
                  to.invalid.empty() ? ":invalid=none" : "", ":bits=", std::bit_width(unsigned(from_max_)));
    }

private:
    /// The encoding before reshaping, where the rig or the options give it.
    [[nodiscard]] DepthEncoding plain_encoding(DepthEncoding encoding) const
    {
        if (is_reshaped(encoding)) {
            if (!options_.inverse)
                fail_usage("this depth is already reshaped: undo that first with depthreshape=inverse=1");
            if (encoding.reshaping.was_linear)
                encoding = {DM_DEPTH_LINEAR, encoding.unit, 0, 0, encoding.invalid};
            encoding.reshaping = {};
        }
        if (options_.unit > 0)
            encoding.unit = options_.unit;
        if (options_.mapping == DM_RESHAPE_INVERSE && encoding.mapping == DM_DEPTH_LINEAR) {
            const DepthEncoding range = reshaped_encoding(encoding);
            encoding = {DM_DEPTH_INVERSE_Z, encoding.unit, range.near, range.far, encoding.invalid};
        }
        if (invalid_)
            encoding.invalid = *invalid_;
        return encoding;
    }

    [[nodiscard]] DepthEncoding reshaped_encoding(const DepthEncoding& plain) const
    {
        const bool is_linear = plain.mapping == DM_DEPTH_LINEAR;
        const double near = options_.near > 0 ? options_.near : is_linear ? default_near : plain.near;
        const double far = options_.far > 0 ? options_.far : is_linear ? default_far : plain.far;
        if (near >= far)
            fail_usage("near is ", near, " m and far is ", far, " m: near must be less than far");
        return {is_linear ? DM_DEPTH_INVERSE_Z : plain.mapping,
                plain.unit,
                near,
                far,
                std::vector<uint16_t>(plain.invalid.empty() ? 0 : 1, 0),
                {options_.alpha, options_.floor, is_linear}};
    }

    const Recoding& recoding_for(const Rig& rig)
    {
        if (rig.content != DM_CONTENT_DEPTH)
            fail_usage("the rig says that this stream is not depth: pick the depth stream with -map");
        const DepthEncoding plain = plain_encoding(rig.depth);
        const DepthEncoding reshaped = is_reshaped(rig.depth) ? rig.depth : reshaped_encoding(plain);
        const DepthEncoding& from = options_.inverse ? reshaped : plain;
        const DepthEncoding& to = options_.inverse ? plain : reshaped;
        if (to.hole() > to_max_)
            fail_usage("the invalid code ", to.hole(), " does not fit in ", options_.bits, " bits");
        if (!recoding_ || recoding_->from != from || recoding_->to != to)
            recoding_ = make_recoding(from, from_max_, to, to_max_);
        return *recoding_;
    }

    void recode(const Recoding& recoding, PlaneView<const uint16_t> codes, PlaneView<uint16_t> result)
    {
        for (int y = 0; y < codes.height(); ++y) {
            uint16_t* to = result.row(y);
            for (const uint16_t code : std::span(codes.row(y), codes.width())) {
                *to++ = recoding.codes[code];
                clipped_ += recoding.is_clipped[code];
            }
        }
    }

    void warn_of_clipping(const Recoding& recoding, PlaneView<const uint16_t> codes, Rig rig) const
    {
        rig.depth = recoding.from;
        const auto ends = code_range(count_codes(codes, rig), 0).value_or(std::array{0, 0});
        const auto [near, far] =
            std::minmax({rig.depth.distance(ends[0], from_max_), rig.depth.distance(ends[1], from_max_)});
        host_.log(DM_LOG_WARNING, clipped_, " pixels of this frame, whose depth runs from ", std::to_string(near),
                  " to ", std::to_string(far), " m, are clipped: ",
                  options_.inverse ? "raise bits or the depth unit"
                                   : concat("widen near=", recoding.to.near, ":far=", recoding.to.far));
    }

    const Host& host_;
    const DMDepthReshapeOptions& options_;
    std::optional<std::vector<uint16_t>> invalid_;
    int from_max_ = 0;
    int to_max_ = 0;
    std::optional<Recoding> recoding_;
    int64_t clipped_ = 0;
    bool has_run_ = false;
    Plane<uint16_t> scratch_;
    Plane<uint16_t> result_;
};

} // namespace
} // namespace dm

int dm_depthreshape_create(DMHost host, const DMDepthReshapeOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::DepthReshape>(host, *options, filter);
}
