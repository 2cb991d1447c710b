#include "avfilter/depthconvert.h"

#include "avfilter/depth_input.h"
#include "avfilter/filter.h"
#include "avfilter/rig_input.h"
#include "model/unprojector.h"

#include <cmath>
#include <numeric>

namespace dm {
namespace {

/// Disparity is inverse depth whose far end is infinitely far; a rig needs a finite number for that.
constexpr double endless = 1e30;

enum Misfit : uint8_t { not_a_number, infinite, negative, too_near, too_far };
constexpr std::array misfit_names{"nan", "infinite", "negative", "too_near", "too_far"};
using MisfitCounts = std::array<int64_t, misfit_names.size()>;

bool is_float(const DMPixelFormat& format)
{
    return format.family == DM_PIXELS_GRAY_FLOAT;
}

/// Float samples have 1 at the near end of an inverse mapping.
int top_code(const DMPixelFormat& format)
{
    return is_float(format) ? 1 : largest_code(format);
}

float in_byte_order(float value, const DMPixelFormat& format)
{
    return format.big_endian ? std::bit_cast<float>(__builtin_bswap32(std::bit_cast<uint32_t>(value))) : value;
}

std::string misfit_text(const MisfitCounts& counts)
{
    constexpr std::array words{" NaN", " infinite", " negative", " too near", " too far"};
    std::string text;
    for (size_t kind = 0; kind < counts.size(); ++kind)
        if (counts[kind] != 0)
            text += concat(text.empty() ? "" : ", ", counts[kind], words[kind]);
    return concat(std::reduce(counts.begin(), counts.end()), " values did not fit (", text, ")");
}

/// Converts one view, a row at a time, by way of metres. 0 metres is a hole.
struct ViewConversion {
    const Frame& input;
    const Frame& output;
    Rect rect;
    DepthEncoding from;
    const DepthEncoding& to;
    const Unprojector* world_z; // set if the input's distances are along the world's z
    const DMDepthConvertOptions& options;

    void read_floats(int y, std::span<double> metres, MisfitCounts& counts) const
    {
        const float* row = input.plane<const float>().row(rect.y + y) + rect.x;
        for (int x = 0; x < rect.width; ++x) {
            const float value = in_byte_order(row[x], input.format());
            const bool is_usable = std::isfinite(value) && value >= 0;
            if (!is_usable)
                ++counts[std::isnan(value) ? not_a_number : std::isinf(value) ? infinite : negative];
            metres[x] = is_usable && (value > 0 || !from.is_invalid(0)) ? from.distance(value, 1) : 0;
        }
    }

    void read_codes(int y, std::span<double> metres, std::span<uint16_t> codes) const
    {
        const DMPixelFormat& format = input.format();
        load_depth(input.plane<const uint8_t>().crop({rect.x * format.bytes_per_pixel[0], rect.y + y, rect.width, 1}),
                   format, {codes.data(), rect.width, 1, 0});
        for (int x = 0; x < rect.width; ++x)
            metres[x] = world_z                     ? world_z->z(x, y, codes[x])
                        : from.is_invalid(codes[x]) ? 0
                                                    : from.distance(codes[x], largest_code(format));
    }

    void write_floats(int y, std::span<const double> metres) const
    {
        float* row = output.plane<float>().row(rect.y + y) + rect.x;
        const float hole = options.nan_holes ? NAN : 0;
        for (int x = 0; x < rect.width; ++x)
            row[x] = in_byte_order(metres[x] > 0 ? static_cast<float>(to.code(metres[x], 1)) : hole, output.format());
    }

    void write_codes(int y, std::span<const double> metres, std::span<uint16_t> codes, MisfitCounts& counts) const
    {
        const int top = largest_code(output.format());
        const bool is_linear = to.mapping == DM_DEPTH_LINEAR;
        // Code 0 is the hole, so depth right at a stated far end takes code 1.
        const double lowest = is_linear || to.far == endless ? 0.5 : -0.5;
        for (int x = 0; x < rect.width; ++x) {
            codes[x] = 0;
            if (!(metres[x] > 0))
                continue;
            const double code = to.code(metres[x], top);
            const bool fits = code >= lowest && code < top + 0.5;
            if (!fits)
                ++counts[(code < lowest) == is_linear ? too_near : too_far];
            if (fits || options.overflow == DM_OVERFLOW_CLAMP)
                codes[x] = static_cast<uint16_t>(std::lround(std::clamp<double>(code, 1, top)));
        }
        output.set_depth({codes.data(), rect.width, 1, 0}, rect.x, rect.y + y);
    }

    [[nodiscard]] MisfitCounts convert_rows(int first, int end) const
    {
        MisfitCounts counts{};
        std::vector<double> metres(rect.width);
        std::vector<uint16_t> codes(rect.width);
        for (int y = first; y < end; ++y) {
            if (is_float(input.format()))
                read_floats(y, metres, counts);
            else
                read_codes(y, metres, codes);
            if (is_float(output.format()))
                write_floats(y, metres);
            else
                write_codes(y, metres, codes, counts);
        }
        return counts;
    }
};

class DepthConvert final : public Filter {
public:
    DepthConvert(const Host& host, const DMDepthConvertOptions& options)
        : host_(host), options_(options), invalid_(parse_invalid_option(options.invalid))
    {
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        for (const DMPixelFormat& format : {inputs[0].format, output.format})
            if (!is_float(format))
                require_depth_format(format);
        output.set_rig(converted(inputs[0].rig.value_or(plain_rig(output.size, inputs[0].format)), output.format));
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        Rig rig = rig_or_plain(inputs[0]);
        rig.depth.invalid = invalid_.value_or(rig.depth.invalid);
        const Frame frame = output.create();
        const Rig result = converted(rig, frame.format());
        clear(frame);
        MisfitCounts counts{};
        unprojectors_.resize(rig.views.size());
        for (size_t index = 0; index < rig.views.size(); ++index)
            if (!rig.views[index].missing)
                convert_view(inputs[0], rig, index, frame, result.depth, counts);

        if (options_.overflow == DM_OVERFLOW_ERROR && counts[negative] + counts[too_near] + counts[too_far] != 0)
            fail_data(misfit_text(counts), ": choose another unit or range");
        for (size_t kind = 0; kind < counts.size(); ++kind) {
            frame.set_metadata(concat("lavfi.depthconvert.", misfit_names[kind]), concat(counts[kind]));
            totals_[kind] += counts[kind];
        }
        frame.set_rig(result);
        output.send();
    }

    void report() override
    {
        if (totals_ != MisfitCounts{})
            host_.log(DM_LOG_WARNING, misfit_text(totals_),
                      options_.overflow == DM_OVERFLOW_CLAMP
                          ? ": those too near or far are clamped, the others are holes"
                          : ": they are holes now");
    }

private:
    void clear(const Frame& frame) const
    {
        if (is_float(frame.format()))
            frame.plane<float>().fill(in_byte_order(options_.nan_holes ? NAN : 0, frame.format()));
        else if (frame.format().bit_depth == 8)
            frame.plane<uint8_t>().fill(0);
        else
            frame.plane<uint16_t>().fill(0);
    }

    void convert_view(const Frame& input, const Rig& rig, size_t index, const Frame& output, const DepthEncoding& to,
                      MisfitCounts& counts)
    {
        const View& view = rig.views[index];
        ViewConversion conversion{input, output,  view.rect, source_encoding(rig.depth, view, input.format()),
                                  to,    nullptr, options_};
        if (conversion.from.mapping == DM_DEPTH_INVERSE_WORLD_Z) {
            require_depth_format(input.format());
            unprojectors_[index].set_view(view, conversion.from, input.format().bit_depth);
            conversion.world_z = &unprojectors_[index];
        }
        const int slices = std::min(host_.thread_count(), view.rect.height);
        std::vector<MisfitCounts> parts(slices);
        host_.run(slices, [&](int slice) {
            parts[slice] =
                conversion.convert_rows(view.rect.height * slice / slices, view.rect.height * (slice + 1) / slices);
        });
        for (const MisfitCounts& part : parts)
            std::ranges::transform(counts, part, counts.begin(), std::plus{});
    }

    [[nodiscard]] double focal_length(const View& view) const
    {
        if (options_.focal > 0)
            return options_.focal;
        if (!view.camera)
            fail_usage("disparity needs a focal length: set focal, or give view ", view.name, " a camera");
        const Camera camera = view.camera->scaled_to(view.rect.size());
        return std::hypot(camera.K[0], camera.K[1]) / camera.K[8];
    }

    /// `prefix` is that of this side's options.
    [[nodiscard]] DepthEncoding encoding_of(const DMDepthScale& scale, int kind, const View& view,
                                            const DMPixelFormat& format, const char* prefix) const
    {
        const bool has_range = scale.near > 0 || scale.far > 0;
        if (kind == DM_KIND_INVERSE ? scale.unit > 0 : has_range)
            fail_usage(prefix, "near and ", prefix, "far are for inverse depth, and ", prefix,
                       "unit is for the other kinds: say which it is with ", *prefix ? "from" : "to");
        if (kind == DM_KIND_DEPTH)
            return {DM_DEPTH_LINEAR, scale.unit > 0 ? scale.unit : is_float(format) ? 1 : 0.001};
        DepthEncoding encoding{DM_DEPTH_INVERSE_Z, 0.001, 1, endless};
        if (kind == DM_KIND_DISPARITY) {
            if (options_.baseline == 0)
                fail_usage("disparity needs the baseline, in metres");
            const double unit = scale.unit > 0 ? scale.unit : format.bit_depth == 16 ? 1.0 / 16 : 1;
            encoding.near = focal_length(view) * options_.baseline / (unit * top_code(format));
        } else if (has_range || !is_float(format)) {
            encoding.near = scale.near;
            encoding.far = scale.far > 0 ? scale.far : endless;
            if (!(encoding.near > 0 && encoding.far > encoding.near))
                fail_usage("inverse depth needs 0 < ", prefix, "near < ", prefix, "far, in metres");
        }
        return encoding;
    }

    [[nodiscard]] DepthEncoding source_encoding(const DepthEncoding& own, const View& view,
                                                const DMPixelFormat& format) const
    {
        const DMDepthScale& scale = options_.from;
        const bool has_range = scale.near > 0 || scale.far > 0;
        if (scale.kind == DM_KIND_AUTO && scale.unit == 0 && !has_range)
            return own;
        const int kind = scale.kind != DM_KIND_AUTO ? scale.kind : has_range ? DM_KIND_INVERSE : DM_KIND_DEPTH;
        const bool own_is_linear = own.mapping == DM_DEPTH_LINEAR;
        if (scale.unit == 0 && !has_range && kind == (own_is_linear ? DM_KIND_DEPTH : DM_KIND_INVERSE))
            return own;
        DepthEncoding encoding = encoding_of(scale, kind, view, format, "in_");
        encoding.invalid = own.invalid;
        return encoding;
    }

    [[nodiscard]] Rig converted(Rig rig, const DMPixelFormat& format) const
    {
        rig.content = DM_CONTENT_DEPTH;
        rig.depth = encoding_of(options_.to, options_.to.kind, rig.views[0], format, "");
        for (const View& view : rig.views)
            if (encoding_of(options_.to, options_.to.kind, view, format, "") != rig.depth)
                fail_usage("a frame has one scale of disparity, but its views differ in focal length: set focal");
        return rig;
    }

    const Host& host_;
    const DMDepthConvertOptions& options_;
    std::optional<std::vector<uint16_t>> invalid_;
    std::vector<Unprojector> unprojectors_;
    MisfitCounts totals_{};
};

} // namespace
} // namespace dm

int dm_depthconvert_create(DMHost host, const DMDepthConvertOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::DepthConvert>(host, *options, filter);
}
