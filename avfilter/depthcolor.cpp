#include "avfilter/depthcolor.h"

#include "avfilter/depth_input.h"
#include "avfilter/filter.h"

#include <cmath>

namespace dm {
namespace {

constexpr int shade_count = 1024;
constexpr double outlier_share = 0.01;

/// Evenly spaced stops from near to far. None comes close to black, the default colour of holes.
std::vector<Rgb> palette_stops(int palette)
{
    if (palette == DM_PALETTE_GRAY)
        return {{255, 255, 255}, {56, 56, 56}};
    if (palette == DM_PALETTE_HEAT)
        return {{255, 250, 200}, {255, 190, 60}, {235, 100, 60}, {160, 50, 125}, {60, 45, 140}};
    return {{215, 40, 30},  {250, 140, 30}, {240, 225, 60}, {90, 215, 90},
            {40, 205, 215}, {55, 120, 240}, {85, 55, 175}};
}

std::vector<Rgb> make_shades(int palette)
{
    const std::vector<Rgb> stops = palette_stops(palette);
    std::vector<Rgb> shades;
    for (int shade = 0; shade < shade_count; ++shade) {
        const double position = shade * (stops.size() - 1.0) / (shade_count - 1);
        const size_t below = std::min(static_cast<size_t>(position), stops.size() - 2);
        const auto mix = [&](uint8_t Rgb::*channel) {
            return static_cast<uint8_t>(
                std::lround(std::lerp(stops[below].*channel, stops[below + 1].*channel, position - below)));
        };
        shades.push_back({mix(&Rgb::r), mix(&Rgb::g), mix(&Rgb::b)});
    }
    return shades;
}

Rig as_color(Rig rig)
{
    rig.content = DM_CONTENT_COLOR;
    return rig;
}

class DepthColor final : public Filter {
public:
    DepthColor(const Host& /*host*/, const DMDepthColorOptions& options)
        : options_(options), invalid_(parse_invalid_option(options.invalid)), shades_(make_shades(options.palette))
    {
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        require_depth_format(inputs[0].format);
        if (const std::optional<Rig>& rig = inputs[0].rig)
            output.set_rig(as_color(*rig));
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        const Rig rig = rig_with_invalid(inputs[0], invalid_);
        const PlaneView<const uint16_t> codes = inputs[0].depth(scratch_);
        const int max_code = largest_code(inputs[0].format());
        const Range range = choose_range(codes, rig, max_code);
        update_colors(rig.depth, max_code, range);

        const Frame frame = output.create();
        const PlaneView<Rgb> picture = frame.plane<Rgb>();
        if (rig.views[0].rect.size() != frame.size())
            picture.fill({});
        for (const View& view : rig.views)
            paint(codes.crop(view.rect), view.missing, picture.crop(view.rect));
        if (!inputs[0].side_data(DM_SIDE_RIG).empty())
            frame.set_rig(as_color(rig));
        frame.set_metadata("lavfi.depthcolor.near", number_text(range.near));
        frame.set_metadata("lavfi.depthcolor.far", number_text(range.far));
        output.send();
    }

private:
    struct Range {
        double near = 0;
        double far = 0;
    };

    Range choose_range(PlaneView<const uint16_t> codes, const Rig& rig, int max_code)
    {
        if (options_.near >= 0 && options_.far >= 0) {
            if (options_.near >= options_.far)
                fail_usage("near is ", options_.near, " m and far is ", options_.far, " m: near must be less than far");
            return {options_.near, options_.far};
        }
        if (const auto ends = code_range(count_codes(codes, rig), outlier_share)) {
            const double first = rig.depth.distance((*ends)[0], max_code);
            const double last = rig.depth.distance((*ends)[1], max_code);
            const Range seen{std::min(first, last), std::max(first, last)};
            const Range before = automatic_.value_or(seen);
            automatic_ = {std::lerp(before.near, seen.near, options_.adapt),
                          std::lerp(before.far, seen.far, options_.adapt)};
        }
        const Range automatic = automatic_.value_or(Range{});
        if (options_.near >= 0)
            return {options_.near, std::max(options_.near, automatic.far)};
        return options_.far >= 0 ? Range{std::min(automatic.near, options_.far), options_.far} : automatic;
    }

    void update_colors(const DepthEncoding& encoding, int max_code, Range range)
    {
        // Every 16-bit value has an entry, because nothing stops a 12-bit frame from holding larger ones.
        colors_.resize(UINT16_MAX + 1);
        const double scale = (shade_count - 1) / std::max(range.far - range.near, 1e-12);
        for (int code = 0; code <= max_code; ++code) {
            const double shade = (encoding.distance(code, max_code) - range.near) * scale;
            colors_[code] = shades_[static_cast<int>(shade > 0 ? std::min(shade + 0.5, shade_count - 1.0) : 0)];
        }
        std::fill(colors_.begin() + max_code + 1, colors_.end(), colors_[max_code]);
        for (const uint16_t code : encoding.invalid)
            colors_[code] = hole_color();
    }

    void paint(PlaneView<const uint16_t> codes, bool missing, PlaneView<Rgb> picture) const
    {
        if (missing)
            return picture.fill(hole_color());
        for (int y = 0; y < codes.height(); ++y)
            std::transform(codes.row(y), codes.row(y) + codes.width(), picture.row(y),
                           [colors = colors_.data()](uint16_t code) { return colors[code]; });
    }

    [[nodiscard]] Rgb hole_color() const
    {
        return {options_.hole_color[0], options_.hole_color[1], options_.hole_color[2]};
    }

    const DMDepthColorOptions& options_;
    std::optional<std::vector<uint16_t>> invalid_;
    std::vector<Rgb> shades_;
    std::vector<Rgb> colors_; // by code
    std::optional<Range> automatic_;
    Plane<uint16_t> scratch_;
};

} // namespace
} // namespace dm

int dm_depthcolor_create(DMHost host, const DMDepthColorOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::DepthColor>(host, *options, filter);
}
