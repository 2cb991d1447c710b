#include "model/atlas/resample.h"

#include "model/atlas/color.h"

namespace dm {
namespace {

constexpr int max_subsamples = 8;

/// From one triangle's texels to the colour that the camera sees there.
class TriangleSampler {
public:
    TriangleSampler(const AtlasScene& scene, const Raster& raster, TexelVisibility::SeenTriangle seen,
                    PlaneView<const Rgb> image)
        : triangle_(scene.atlas->triangles()[seen.triangle]), bounds_(raster.bounds()),
          shadow_(raster.inverse_depths()), image_(image)
    {
        for (int corner = 0; corner < 3; ++corner) {
            const ProjectedVertex& vertex = raster.vertices()[scene.surface.triangles[seen.triangle][corner]];
            const float depth = 1 / static_cast<float>(vertex.inverse_depth);
            const float scale = depth / (1 << subpixel_bits);
            corners_[corner] = {static_cast<float>(vertex.x) * scale, static_cast<float>(vertex.y) * scale, depth};
        }
        // The tolerance is for half a pixel, and taps lie up to two away. Curvature adds to that.
        reach_ = 6 * static_cast<float>(seen.tolerance);
        const Spot middle = project(0, 0);
        const auto count = [&](const Spot& next) {
            return static_cast<int>(
                std::min<float>(std::hypot(next.x - middle.x, next.y - middle.y) + 0.7F, max_subsamples));
        };
        columns_ = std::max(count(project(1, 0)), 1);
        rows_ = std::max(count(project(0, 1)), 1);
    }

    /// Where a texel covers several pixels, it is their mean.
    [[nodiscard]] Rgb color(int x, int y) const
    {
        const auto place = [](int whole, int index, int count) {
            return static_cast<float>(whole) + (static_cast<float>(index) + 0.5F) / static_cast<float>(count) - 0.5F;
        };
        ColorSum sum;
        for (int row = 0; row < rows_; ++row)
            for (int column = 0; column < columns_; ++column)
                sum.add(sample(project(place(x - triangle_.anchor[0], column, columns_),
                                       place(y - triangle_.anchor[1], row, rows_))),
                        1);
        return sum.mean();
    }

private:
    struct Spot {
        float x, y, inverse_depth;
    };

    [[nodiscard]] Spot project(float from_anchor_x, float from_anchor_y) const
    {
        std::array<float, 3> point = corners_[0];
        for (int corner = 1; corner < 3; ++corner) {
            const TexelFunction& function = triangle_.weights[corner - 1];
            const float weight =
                (static_cast<float>(function.origin) + static_cast<float>(function.step_x) * from_anchor_x +
                 static_cast<float>(function.step_y) * from_anchor_y) /
                65536;
            for (int axis = 0; axis < 3; ++axis)
                point[axis] += weight * (corners_[corner][axis] - corners_[0][axis]);
        }
        const float inverse_depth = 1 / std::max(point[2], 1e-10F);
        return {std::clamp(point[0] * inverse_depth, 0.0F, static_cast<float>(image_.width() - 1)),
                std::clamp(point[1] * inverse_depth, 0.0F, static_cast<float>(image_.height() - 1)), inverse_depth};
    }

    /// Only pixels of the same surface count, so that neither the background nor an arm in front bleeds in.
    [[nodiscard]] ColorSum sample(const Spot& spot) const
    {
        const auto same_surface = [&](int x, int y) {
            const auto column = static_cast<unsigned>(x - bounds_.x);
            const auto row = static_cast<unsigned>(y - bounds_.y);
            const bool usable = column < static_cast<unsigned>(bounds_.width) &&
                                row < static_cast<unsigned>(bounds_.height) &&
                                std::abs(static_cast<float>(shadow_(column, row)) - spot.inverse_depth) <= reach_;
            return usable ? ColorSum(image_(x, y)) : ColorSum();
        };
        ColorSum sum = interpolate_usable(spot.x, spot.y, same_surface);
        if (sum.weight() > 1e-4F)
            return sum;
        const int x = static_cast<int>(std::lrint(spot.x));
        const int y = static_cast<int>(std::lrint(spot.y));
        for (int row = y - 2; row <= y + 2; ++row)
            for (int column = x - 2; column <= x + 2; ++column)
                sum.add(same_surface(column, row),
                        1 / static_cast<float>(1 + 4 * ((row - y) * (row - y) + (column - x) * (column - x))));
        return sum.weight() > 1e-4F ? sum : ColorSum(image_(x, y));
    }

    const AtlasTriangle& triangle_;
    Rect bounds_;
    PlaneView<const int32_t> shadow_;
    PlaneView<const Rgb> image_;
    std::array<std::array<float, 3>, 3> corners_{}; ///< x and y times the depth, and the depth
    float reach_;
    int columns_, rows_;
};

} // namespace

void AtlasResampler::resample(const AtlasScene& scene, const FixedCamera& camera, PlaneView<const Rgb> image,
                              PlaneView<Rgb> texels)
{
    mask_.resize(scene.atlas->size());
    mask_.view().fill(0);
    visibility_.find(*scene.atlas, scene.surface, camera, mask_);
    texels.fill({});
    for (const auto seen : visibility_.seen()) {
        const TriangleSampler sampler(scene, visibility_.raster(), seen, image);
        for (const TexelRun run : scene.atlas->runs(seen.triangle)) {
            for (int x = run.x; x < run.x + run.length; ++x) {
                if (!mask_(x, run.y))
                    continue;
                const Rgb color = sampler.color(x, run.y);
                texels(x, run.y) = color == Rgb{} ? Rgb{1, 1, 1} : color;
            }
        }
    }
}

} // namespace dm
