#include "avfilter/proxyresidue.h"

#include "avfilter/depth_input.h"
#include "avfilter/filter.h"
#include "avutil/pose_check.h"
#include "model/body/proxy_depth.h"
#include "model/body/proxy_guess.h"

#include <atomic>

namespace dm {
namespace {

/// How a residue is stored in a video's first plane.
struct ResidueScale {
    int zero, largest, step;

    ResidueScale(const DMPixelFormat& format, int step_option)
        : zero(1 << (format.bit_depth - 1)), largest(largest_code(format)),
          step(step_option > 0 ? step_option : 1 << std::max(10 - format.bit_depth, 0))
    {
    }

    /// Not clamped.
    [[nodiscard]] int level(int residue) const { return zero + (residue + (residue < 0 ? -step : step) / 2) / step; }
    [[nodiscard]] int residue(int level) const { return (level - zero) * step; }
};

class ResidueSubtractor final : public Filter {
public:
    ResidueSubtractor(const Host& host, const DMProxyResidueOptions& options) : host_(host), options_(options) {}

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        require_depth_format(inputs[0].format);
        output.rig.reset();
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        const Frame& input = inputs[0];
        const Rig rig = input.rig();
        pose_check_.check(input, rig);
        const PlaneView<const uint16_t> depth = input.depth(swapped_);
        require_holes_between_views(depth, rig);
        models_.update(input.side_data(DM_SIDE_MODEL));
        surface_.assign(models_, Pose::from_side_data(input.side_data(DM_SIDE_POSE)));

        const Frame frame = output.create();
        const ResidueScale scale(frame.format(), options_.step);
        step_ = scale.step;
        levels_.resize(frame.size());
        levels_.view().fill(static_cast<uint16_t>(scale.zero));
        views_.resize(rig.views.size());
        host_.run(static_cast<int>(views_.size()), [&](int index) {
            const View& view = rig.views[index];
            draw(view, FixedDepthEncoding(rig.depth, input.format().bit_depth), views_[index]);
            subtract(depth.crop(view.rect), rig.depth, largest_code(input.format()), scale, views_[index].guess,
                     levels_.view().crop(view.rect));
        });
        store(frame, scale);
        for (const DMSideData kind : {DM_SIDE_RIG, DM_SIDE_POSE, DM_SIDE_MODEL})
            frame.set_side_data(kind, {});
        output.send();
    }

    void report() override
    {
        pose_check_.report(host_);
        if (clipped_ > 0)
            host_.log(DM_LOG_WARNING, clipped_.load(), " residues did not fit and were clipped: use a step above ",
                      step_, " in both modes, or a pixel format with more bits");
    }

private:
    struct ViewState {
        Raster raster;
        Plane<uint16_t> codes;
        ProxyGuess guess;
    };

    /// Otherwise the encoder takes the frame as one tile, and guesses differently.
    static void require_holes_between_views(PlaneView<const uint16_t> depth, const Rig& rig)
    {
        const auto count_filled = [hole = rig.depth.hole()](PlaneView<const uint16_t> codes) {
            int64_t count = 0;
            for (int y = 0; y < codes.height(); ++y)
                count += codes.width() - std::count(codes.row(y), codes.row(y) + codes.width(), hole);
            return count;
        };
        int64_t strays = count_filled(depth);
        for (const View& view : rig.views)
            strays -= count_filled(depth.crop(view.rect));
        if (strays != 0)
            fail_usage(strays,
                       " pixels between the rig's views are not holes, and there is no proxy to subtract there");
    }

    void draw(const View& view, const FixedDepthEncoding& encoding, ViewState& state) const
    {
        const Size size = view.rect.size();
        std::vector<DrawnView> drawn;
        if (!view.missing) {
            state.raster.draw(surface_, FixedCamera(view));
            state.codes.resize(size);
            encoding.draw(state.raster, surface_, state.codes);
            drawn.push_back({0, 0, &state.raster, state.codes});
        }
        state.guess.assign(size, {0, 0, size.width, size.height}, drawn);
    }

    void subtract(PlaneView<const uint16_t> depth, const DepthEncoding& encoding, int max_code,
                  const ResidueScale& scale, ProxyGuess& guess, PlaneView<uint16_t> levels)
    {
        const UncoveredRule rule = guess.choose_rule(depth, encoding);
        int64_t clipped = 0;
        for (int y = 0; y < depth.height(); ++y)
            for (int x = 0; x < depth.width(); ++x) {
                if (encoding.is_invalid(depth(x, y)))
                    continue;
                const int level = scale.level(depth(x, y) - valid_code(guess.at(x, y, rule), 1, encoding, max_code));
                levels(x, y) = static_cast<uint16_t>(std::clamp(level, 0, scale.largest));
                clipped += levels(x, y) != level;
            }
        clipped_ += clipped;
    }

    void store(const Frame& frame, const ResidueScale& scale) const
    {
        store_depth(levels_, frame.format(), frame.plane<uint8_t>());
        for (int plane = 1; plane < frame.format().plane_count; ++plane) {
            if (frame.format().bit_depth == 8)
                frame.plane<uint8_t>(plane).fill(static_cast<uint8_t>(scale.zero));
            else
                frame.plane<uint16_t>(plane).fill(static_cast<uint16_t>(scale.zero));
        }
    }

    const Host& host_;
    const DMProxyResidueOptions& options_;
    PoseCheck pose_check_{"proxyresidue"};
    ModelCache models_;
    Surface surface_;
    std::vector<ViewState> views_;
    Plane<uint16_t> swapped_, levels_;
    std::atomic<int64_t> clipped_ = 0;
    int step_ = 0;
};

class ResidueAdder final : public Filter {
public:
    ResidueAdder(const Host& /*host*/, const DMProxyResidueOptions& options) : options_(options) {}

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        const DMPixelFormat& format = inputs[0].format;
        const bool has_luma_plane =
            format.family == DM_PIXELS_GRAY || (format.family == DM_PIXELS_YUV && format.plane_count > 2);
        if (!has_luma_plane || inputs[0].rig || (inputs[1].format.family != DM_PIXELS_GRAY))
            fail_usage("mode=add takes the residue video (grey or planar YUV, with no rig) and then the -proxy only "
                       "stream, and got ",
                       format.name, inputs[0].rig ? " with a rig" : "", " and ", inputs[1].format.name);
        if (inputs[0].size != inputs[1].size)
            fail_usage("the residue is ", inputs[0].size.width, "x", inputs[0].size.height, " and the proxy is ",
                       inputs[1].size.width, "x", inputs[1].size.height, ": they must have the same size");
        output.rig = inputs[1].rig;
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        const Frame& residue = inputs[0];
        const Frame& proxy = inputs[1];
        if (!proxy || proxy.time() == last_proxy_time_)
            fail_data("the residue at ", residue.time(), " s has no frame of its own in the -proxy only stream");
        last_proxy_time_ = proxy.time();

        const DepthEncoding encoding = proxy.rig().depth;
        const ResidueScale scale(residue.format(), options_.step);
        const int max_code = largest_code(proxy.format());
        const PlaneView<const uint16_t> guesses = proxy.depth(swapped_);
        codes_.resize(residue.size());
        load_depth(residue.plane<const uint8_t>(), residue.format(), codes_);
        for (int y = 0; y < codes_.height(); ++y)
            for (int x = 0; x < codes_.width(); ++x) {
                const uint16_t guess = guesses(x, y);
                const int change = scale.residue(codes_(x, y));
                codes_(x, y) = encoding.is_invalid(guess)
                                   ? guess
                                   : valid_code(guess + change, change < 0 ? 1 : -1, encoding, max_code);
            }
        const Frame frame = output.create();
        frame.set_depth(codes_);
        for (const DMSideData kind : {DM_SIDE_RIG, DM_SIDE_POSE, DM_SIDE_MODEL})
            frame.set_side_data(kind, proxy.side_data(kind));
        output.send();
    }

private:
    const DMProxyResidueOptions& options_;
    std::optional<double> last_proxy_time_;
    Plane<uint16_t> swapped_, codes_;
};

} // namespace
} // namespace dm

int dm_proxyresidue_create(DMHost host, const DMProxyResidueOptions* options, DMFilter** filter)
{
    return options->mode == DM_RESIDUE_ADD ? dm::create_filter<dm::ResidueAdder>(host, *options, filter)
                                           : dm::create_filter<dm::ResidueSubtractor>(host, *options, filter);
}
