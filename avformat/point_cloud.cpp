#include "avformat/point_cloud.h"

#include "model/unprojector.h"

#include <cmath>

namespace dm::capture {
namespace {

/// Looks world points up in one view's colour picture.
class ColorLookup {
public:
    ColorLookup(const PointCloudMaker::Colors& colors, size_t index)
        : pixels_(colors.pixels.crop(colors.rig.views[index].rect))
    {
        const View& view = colors.rig.views[index];
        if (view.camera && !view.missing)
            projection_.emplace(view.camera->scaled_to(view.rect.size()));
    }

    [[nodiscard]] Rgb at(const Eigen::Vector3d& world) const
    {
        const auto pixel = projection_ ? projection_->pixel(projection_->to_camera(world)) : std::nullopt;
        const double x = pixel ? std::round(pixel->x()) : -1;
        const double y = pixel ? std::round(pixel->y()) : -1;
        if (x >= 0 && y >= 0 && x < pixels_.width() && y < pixels_.height())
            return pixels_(static_cast<int>(x), static_cast<int>(y));
        return {128, 128, 128};
    }

private:
    PlaneView<const Rgb> pixels_;
    std::optional<Projection> projection_;
};

void append_points(ByteWriter& out, PlaneView<const uint16_t> codes, const Unprojector& unprojector,
                   const std::optional<ColorLookup>& colors)
{
    for (int y = 0; y < codes.height(); ++y)
        for (int x = 0; x < codes.width(); ++x) {
            const Eigen::Vector3f point = unprojector.point(x, y, codes(x, y));
            if (!(point.z() > 0))
                continue;
            const Eigen::Vector3d world = unprojector.projection().to_world(point.cast<double>());
            out.fixed(std::array{static_cast<float>(world.x()), static_cast<float>(world.y()),
                                 static_cast<float>(world.z())});
            if (colors)
                out.fixed(colors->at(world));
        }
}

} // namespace

PointCloudMaker::PointCloudMaker() = default;
PointCloudMaker::~PointCloudMaker() = default;

Bytes PointCloudMaker::make(PlaneView<const uint16_t> codes, int bit_depth, const Rig& rig, const Colors* colors)
{
    Bytes file;
    ByteWriter out(file);
    unprojectors_.resize(rig.views.size());
    for (size_t index = 0; index < rig.views.size(); ++index) {
        const View& view = rig.views[index];
        if (view.missing)
            continue;
        unprojectors_[index].set_view(view, rig.depth, bit_depth);
        append_points(out, codes.crop(view.rect), unprojectors_[index],
                      colors ? std::optional(ColorLookup(*colors, index)) : std::nullopt);
    }
    const std::string header =
        concat("ply\nformat binary_little_endian 1.0\nelement vertex ", file.size() / (colors ? 15 : 12),
               "\nproperty float x\nproperty float y\nproperty float z\n",
               colors ? "property uchar red\nproperty uchar green\nproperty uchar blue\n" : "", "end_header\n");
    file.insert(file.begin(), header.begin(), header.end());
    return file;
}

} // namespace dm::capture
