#include "model/atlas/view_atlas.h"

namespace dm {
namespace {

constexpr int max_subsamples = 8;
constexpr float least_coverage = 1e-3F;

/// From one triangle's texels to the pixels that show them, counted from the corner of the shadow map.
class TriangleProjector {
public:
    TriangleProjector(const AtlasScene& scene, const Raster& raster, TexelVisibility::SeenTriangle seen)
        // The tolerance is for half a pixel, and taps lie up to two away. Curvature adds to that.
        : triangle_(scene.atlas->triangles()[seen.triangle]), shadow_(raster.inverse_depths()),
          reach_(6 * static_cast<float>(seen.tolerance))
    {
        for (int corner = 0; corner < 3; ++corner) {
            const ProjectedVertex& vertex = raster.vertices()[scene.surface.triangles[seen.triangle][corner]];
            const float depth = 1 / static_cast<float>(vertex.inverse_depth);
            const auto pixels = [](int32_t value, int from) {
                return static_cast<float>(value) / (1 << subpixel_bits) - static_cast<float>(from);
            };
            corners_[corner] = {pixels(vertex.x, raster.bounds().x) * depth,
                                pixels(vertex.y, raster.bounds().y) * depth, depth};
        }
        const Spot middle = project(0, 0);
        const Spot right = project(1, 0);
        const Spot below = project(0, 1);
        const auto count = [&](const Spot& next) {
            return static_cast<int>(
                std::clamp<float>(std::hypot(next.x - middle.x, next.y - middle.y) + 0.7F, 1, max_subsamples));
        };
        columns_ = count(right);
        rows_ = count(below);
        pixels_per_texel_ =
            std::abs((right.x - middle.x) * (below.y - middle.y) - (right.y - middle.y) * (below.x - middle.x));
    }

    [[nodiscard]] float pixels_per_texel() const { return pixels_per_texel_; }

    /// Calls visit(footprint, share) for points spread over a texel, about one per pixel.
    template <class Visit>
    void sample(int x, int y, const Visit& visit) const
    {
        const auto place = [](int whole, int index, int count) {
            return static_cast<float>(whole) + (static_cast<float>(index) + 0.5F) / static_cast<float>(count) - 0.5F;
        };
        for (int row = 0; row < rows_; ++row)
            for (int column = 0; column < columns_; ++column)
                visit(footprint(project(place(x - triangle_.anchor[0], column, columns_),
                                        place(y - triangle_.anchor[1], row, rows_))),
                      1 / static_cast<float>(rows_ * columns_));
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
        return {point[0] * inverse_depth, point[1] * inverse_depth, inverse_depth};
    }

    /// Only pixels of the same surface count, so that neither the background nor an arm in front bleeds in.
    [[nodiscard]] Footprint footprint(Spot spot) const
    {
        spot.x = std::clamp(spot.x, 0.0F, static_cast<float>(shadow_.width() - 1));
        spot.y = std::clamp(spot.y, 0.0F, static_cast<float>(shadow_.height() - 1));
        const auto same_surface = [&](int x, int y) {
            return static_cast<unsigned>(x) < static_cast<unsigned>(shadow_.width()) &&
                   static_cast<unsigned>(y) < static_cast<unsigned>(shadow_.height()) &&
                   std::abs(static_cast<float>(shadow_(x, y)) - spot.inverse_depth) <= reach_;
        };
        if (const Footprint found(spot.x, spot.y, same_surface); found.coverage() > least_coverage)
            return found;
        const int x = static_cast<int>(std::lrint(spot.x));
        const int y = static_cast<int>(std::lrint(spot.y));
        Footprint nearest(x, y);
        int least = INT32_MAX;
        for (int down = -2; down <= 2; ++down) {
            for (int across = -2; across <= 2; ++across) {
                if (across * across + down * down < least && same_surface(x + across, y + down)) {
                    least = across * across + down * down;
                    nearest = {x + across, y + down};
                }
            }
        }
        return nearest;
    }

    const AtlasTriangle& triangle_;
    PlaneView<const int32_t> shadow_;
    float reach_;
    std::array<std::array<float, 3>, 3> corners_{}; ///< x and y times the depth, and the depth
    int columns_, rows_;
    float pixels_per_texel_;
};

} // namespace

void ViewAtlas::link_texels(const AtlasScene& scene)
{
    used_.clear();
    texel_links_.clear();
    for (const auto seen : visibility_.seen()) {
        const TriangleProjector projector(scene, visibility_.raster(), seen);
        for (const TexelRun run : scene.atlas->runs(seen.triangle)) {
            for (uint16_t x = run.x; x != run.x + run.length; ++x) {
                if (!mask_(x, run.y))
                    continue;
                used_.push_back({x, run.y, projector.pixels_per_texel()});
                // A body too small to cover a pixel leaves an empty shadow map.
                if (!image_.empty())
                    projector.sample(x, run.y, [&](const Footprint& source, float share) {
                        texel_links_.push_back({x, run.y, share / source.coverage(), source});
                    });
            }
        }
    }
}

void ViewAtlas::link_pixels(const AtlasScene& scene)
{
    const Raster& raster = visibility_.raster();
    pixel_links_.clear();
    for (int y = 0; y < image_.height(); ++y) {
        for (int x = 0; x < image_.width(); ++x) {
            const int32_t triangle = raster.triangles()(x, y);
            if (triangle == no_triangle)
                continue;
            const auto weights = raster.weights(scene.surface, raster.bounds().x + x, raster.bounds().y + y);
            const Footprint source = texel_footprint(scene.atlas->triangles()[triangle], weights, mask_);
            if (const float coverage = source.coverage(); coverage > least_coverage)
                pixel_links_.push_back({static_cast<uint16_t>(x), static_cast<uint16_t>(y), 1 / coverage, source});
        }
    }
}

void ViewAtlas::add_error_to_texels()
{
    for (const Link& link : texel_links_)
        texels_(link.x, link.y).shift(link.source.read<ColorSum>(error_), link.factor);
}

void ViewAtlas::start(const AtlasScene& scene, const FixedCamera& camera, PlaneView<const Rgb> image)
{
    mask_.resize(scene.atlas->size());
    mask_.view().fill(0);
    visibility_.find(*scene.atlas, scene.surface, camera, mask_);
    image_ = image.crop(visibility_.raster().bounds());
    link_texels(scene);

    texels_.resize(mask_.size());
    for (const UsedTexel& used : used_)
        texels_(used.x, used.y) = Rgb{};
    error_.resize(image_.size());
    for (int y = 0; y < image_.height(); ++y)
        std::copy_n(image_.row(y), image_.width(), error_.row(y));
    add_error_to_texels();
}

void ViewAtlas::vote(Plane<ColorSum>& consensus) const
{
    for (const auto [x, y, pixels] : used_)
        consensus(x, y).add(texels_(x, y), std::clamp(pixels * pixels, 1e-6F, 1e6F));
}

void ViewAtlas::refine(const AtlasScene& scene, const Plane<ColorSum>& consensus, int passes)
{
    for (const auto [x, y, pixels] : used_)
        texels_(x, y).parts = consensus(x, y).parts / consensus(x, y).weight();
    link_pixels(scene);
    error_.view().fill({});
    for (int pass = 0; pass < passes; ++pass) {
        for (const Link& link : pixel_links_) {
            ColorSum error = image_(link.x, link.y);
            error.add(link.source.read<ColorSum>(texels_), -link.factor);
            error_(link.x, link.y) = error;
        }
        add_error_to_texels();
    }
}

void ViewAtlas::store(PlaneView<Rgb> texels) const
{
    for (const auto [x, y, pixels] : used_) {
        const Rgb color = texels_(x, y).mean();
        texels(x, y) = color == Rgb{} ? Rgb{1, 1, 1} : color;
    }
}

} // namespace dm
