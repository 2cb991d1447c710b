#include "avfilter/depthroi.h"

#include "avfilter/color_rig.h"
#include "avfilter/depth_edges.h"
#include "avfilter/depth_input.h"
#include "avfilter/filter.h"
#include "model/unprojector.h"

#include <cmath>

namespace dm {
namespace {

/// Finds the colour that belongs to the pixels of one depth view.
class ColorLookup {
public:
    void set_views(const View& depth_view, const DepthEncoding& encoding, int bit_depth, const View& color_view)
    {
        scale_x_ = static_cast<double>(color_view.rect.width) / depth_view.rect.width;
        scale_y_ = static_cast<double>(color_view.rect.height) / depth_view.rect.height;
        color_projection_.reset();
        if (!depth_view.camera || !color_view.camera || depth_view.camera == color_view.camera)
            return;
        unprojector_.set_view(depth_view, encoding, bit_depth);
        color_projection_.emplace(color_view.camera->scaled_to(color_view.rect.size()));
    }

    /// None if the colour camera looks the other way.
    [[nodiscard]] std::optional<Eigen::Vector2d> pixel(int x, int y, uint16_t code) const
    {
        if (!color_projection_)
            return Eigen::Vector2d((x + 0.5) * scale_x_ - 0.5, (y + 0.5) * scale_y_ - 0.5);
        const Eigen::Vector3d world = unprojector_.projection().to_world(unprojector_.point(x, y, code).cast<double>());
        return color_projection_->pixel(color_projection_->to_camera(world));
    }

private:
    double scale_x_ = 1;
    double scale_y_ = 1;
    Unprojector unprojector_;
    std::optional<Projection> color_projection_;
};

/// The views of the colour frame, in the order of the depth frame's.
std::vector<View> color_views(const Rig& color_rig, const Rig& depth_rig)
{
    const std::vector<View>& views = color_rig.views;
    if (views.size() != depth_rig.views.size())
        fail_usage("the depth input has ", depth_rig.views.size(), " views and the colour input has ", views.size(),
                   ": give both the same views");
    return views;
}

class DepthRoi final : public Filter {
public:
    DepthRoi(const Host& host, const DMDepthRoiOptions& options)
        : host_(host), options_(options), invalid_(parse_invalid_option(options.invalid)), color_rigs_(host)
    {
    }

    void configure(std::span<const Link> inputs, int /*output_index*/, Link& output) override
    {
        require_depth_format(inputs[0].format);
        if (output.rig && options_.output == DM_ROI_OUTPUT_MASK)
            output.rig->content = DM_CONTENT_MASK;
    }

    void process(std::span<const Frame> inputs, const FilterOutput& output) override
    {
        Rig rig = rig_with_invalid(inputs[0], invalid_);
        find_edges(inputs, rig);
        const bool shows_mask = options_.output == DM_ROI_OUTPUT_MASK;
        const Frame frame = shows_mask ? output.create() : output.pass();
        if (shows_mask) {
            draw_mask(frame.plane<uint8_t>());
            rig.content = DM_CONTENT_MASK;
            if (!frame.side_data(DM_SIDE_RIG).empty())
                frame.set_rig(rig);
        }
        attach_regions(frame);
        output.send();
    }

private:
    void update_distances(const DepthEncoding& encoding, int max_code)
    {
        if (!distances_.empty() && encoding == encoding_)
            return;
        encoding_ = encoding;
        distances_.resize(UINT16_MAX + 1);
        for (int code = 0; code <= UINT16_MAX; ++code)
            distances_[code] = encoding.is_invalid(code) ? 0 : static_cast<float>(encoding.distance(code, max_code));
    }

    void find_edges(std::span<const Frame> inputs, const Rig& rig)
    {
        const PlaneView<const uint16_t> codes = inputs[0].depth(scratch_);
        update_distances(rig.depth, largest_code(inputs[0].format()));
        mask_.resize(codes.size());
        mask_.view().fill(0);
        const std::vector<View> colors =
            inputs.size() > 1 && inputs[1] ? color_views(color_rigs_.find(inputs[1], rig), rig) : std::vector<View>{};
        lookups_.resize(colors.size());
        host_.run(static_cast<int>(rig.views.size()), [&](int index) {
            const View& view = rig.views[index];
            if (view.missing)
                return;
            const PlaneView<const uint16_t> cell = codes.crop(view.rect);
            EdgeRule rule{options_.threshold, options_.radius, options_.holes != 0, {}};
            if (!colors.empty() && !colors[index].missing) {
                lookups_[index].set_views(view, rig.depth, inputs[0].format().bit_depth, colors[index]);
                rule.weight = [&, picture = inputs[1].plane<const Rgb>().crop(colors[index].rect)](int x, int y) {
                    return color_weight(picture, lookups_[index].pixel(x, y, cell(x, y)));
                };
            }
            mark_depth_edges(cell, distances_, rule, mask_.view().crop(view.rect));
        });
    }

    /// An edge that the colour camera does not see counts by its step alone.
    [[nodiscard]] double color_weight(PlaneView<const Rgb> picture, const std::optional<Eigen::Vector2d>& at) const
    {
        if (!at || !(at->x() > -1 && at->x() < picture.width() && at->y() > -1 && at->y() < picture.height()))
            return 1;
        const int contrast =
            color_contrast(picture, static_cast<int>(std::lround(at->x())), static_cast<int>(std::lround(at->y())));
        return std::pow(contrast / options_.contrast, 2);
    }

    void draw_mask(PlaneView<uint8_t> picture) const
    {
        for (int y = 0; y < mask_.height(); ++y)
            for (int x = 0; x < mask_.width(); ++x)
                picture(x, y) = mask_(x, y) * UINT8_MAX / top_edge_grade;
    }

    /// After any regions that the frame has, which therefore win where they overlap.
    void attach_regions(const Frame& frame) const
    {
        constexpr int denominator = 1000;
        const ByteSpan earlier = frame.side_data(DM_SIDE_REGIONS);
        Bytes regions(earlier.begin(), earlier.end());
        ByteWriter writer(regions);
        double area = 0;
        // The strongest first, because encoders that widen them to blocks let the first one win.
        for (uint8_t grade = top_edge_grade; grade > 0; --grade) {
            const int offset = static_cast<int>(std::lround(options_.qoffset * denominator * grade / top_edge_grade));
            for (const Rect& rect : mask_rectangles(mask_, grade)) {
                writer.fixed(DMRegion{sizeof(DMRegion), rect.y, rect.y + rect.height, rect.x, rect.x + rect.width,
                                      offset, denominator});
                area += rect.width * rect.height;
            }
        }
        frame.set_side_data(DM_SIDE_REGIONS, regions);
        frame.set_metadata("lavfi.depthroi.coverage", std::to_string(area / mask_.width() / mask_.height()));
    }

    const Host& host_;
    const DMDepthRoiOptions& options_;
    std::optional<std::vector<uint16_t>> invalid_;
    ColorRigFinder color_rigs_;
    DepthEncoding encoding_;
    std::vector<float> distances_; // by code of encoding_
    std::vector<ColorLookup> lookups_;
    Plane<uint16_t> scratch_;
    Plane<uint8_t> mask_;
};

} // namespace
} // namespace dm

int dm_depthroi_create(DMHost host, const DMDepthRoiOptions* options, DMFilter** filter)
{
    return dm::create_filter<dm::DepthRoi>(host, *options, filter);
}
