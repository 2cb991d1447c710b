#include "model/atlas/texture_render.h"

#include "model/atlas/color.h"
#include "model/projection.h"

namespace dm {
namespace {

/// A view that would add less than this share to a pixel is not looked up.
constexpr float negligible_share = 0.005F;

std::array<float, 3> center_of(const Camera& camera)
{
    const Eigen::Vector3f center = Projection(camera).center().cast<float>();
    return {center.x(), center.y(), center.z()};
}

struct Spot2d {
    int x, y;
};

/// Spreads the colours around them over the points that no camera saw, such as soles and armpits.
void fill_unseen(std::vector<Spot2d> unseen, const Rect& bounds, Plane<uint8_t>& known, PlaneView<Rgb> picture)
{
    constexpr int max_rounds = 64;
    for (int round = 0; round < max_rounds; ++round) {
        std::vector<Spot2d> filled;
        std::erase_if(unseen, [&](Spot2d spot) {
            ColorSum sum;
            for (int y = std::max(spot.y - 1, 0); y < std::min(spot.y + 2, bounds.height); ++y)
                for (int x = std::max(spot.x - 1, 0); x < std::min(spot.x + 2, bounds.width); ++x)
                    sum.add(picture(bounds.x + x, bounds.y + y), known(x, y));
            if (sum.weight() == 0)
                return false;
            picture(bounds.x + spot.x, bounds.y + spot.y) = sum.mean();
            filled.push_back(spot);
            return true;
        });
        for (const Spot2d spot : filled)
            known(spot.x, spot.y) = 1;
    }
    for (const Spot2d spot : unseen)
        picture(bounds.x + spot.x, bounds.y + spot.y) = {128, 128, 128};
}

} // namespace

class TextureRenderer::Shader {
public:
    Shader(const TextureRenderer& renderer, const Camera& camera)
        : scene_(renderer.scene_), sources_(renderer.sources_), eye_(center_of(camera).data()),
          weights_(sources_.size())
    {
    }

    /// Empty if no camera saw the point.
    ColorSum shade(int32_t triangle, const std::array<float, 3>& shares)
    {
        Eigen::Vector3f point = Eigen::Vector3f::Zero();
        for (int corner = 0; corner < 3; ++corner) {
            const Point& vertex = scene_.surface.vertices[scene_.surface.triangles[triangle][corner]];
            point += shares[corner] / DM_METRE * Eigen::Vector3i(vertex.data()).cast<float>();
        }
        weigh_sources(point);
        ColorSum sum;
        for (auto best = std::ranges::max_element(weights_); *best > negligible_share * sum.weight();
             best = std::ranges::max_element(weights_)) {
            const Source& source = sources_[best - weights_.begin()];
            sum.add(texel_footprint(scene_.atlas->triangles()[triangle], shares, source.mask).read(source.texels),
                    *best);
            *best = 0;
        }
        return sum;
    }

private:
    /// By the inverse fourth power of the angle: at a camera's own place, that camera alone counts.
    void weigh_sources(const Eigen::Vector3f& point)
    {
        const Eigen::Vector3f to_eye = (eye_ - point).normalized();
        for (size_t index = 0; index < sources_.size(); ++index) {
            const Eigen::Vector3f to_source = (Eigen::Vector3f(sources_[index].center.data()) - point).normalized();
            const float distance = (to_source - to_eye).squaredNorm() + 1e-6F;
            weights_[index] = 1 / (distance * distance);
        }
    }

    const AtlasScene& scene_;
    const std::vector<Source>& sources_;
    Eigen::Vector3f eye_;
    std::vector<float> weights_;
};

void TextureRenderer::set_frame(PlaneView<const Rgb> atlases, const Rig& rig, ByteSpan model, ByteSpan pose,
                                const Executor& executor)
{
    const Size size = rig.views[0].rect.size();
    scene_ = cache_.scene(model, pose, size);
    sources_.resize(rig.views.size());
    executor.run(static_cast<int>(sources_.size()), [&](int index) {
        const View& view = rig.views[index];
        const FixedCamera camera = atlas_camera(view);
        Source& source = sources_[index];
        source.texels = atlases.crop(view.rect);
        source.center = center_of(camera.camera());
        source.mask.resize(size);
        source.mask.view().fill(0);
        if (view.missing)
            return;
        // Both tests: a stream without masks has colour in its unused texels, and a filter may have blackened more.
        source.visibility.find(*scene_.atlas, scene_.surface, camera, source.mask);
        for (const auto& seen : source.visibility.seen())
            for (const TexelRun run : scene_.atlas->runs(seen.triangle))
                for (int x = run.x; x < run.x + run.length; ++x)
                    if (source.texels(x, run.y) == Rgb{})
                        source.mask(x, run.y) = 0;
    });
}

void TextureRenderer::draw(const Raster& raster, const Camera& camera, PlaneView<Rgb> picture) const
{
    const Rect& bounds = raster.bounds();
    Shader shader(*this, camera);
    Plane<uint8_t> known(bounds.size());
    std::vector<Spot2d> unseen;
    for (int y = 0; y < bounds.height; ++y) {
        for (int x = 0; x < bounds.width; ++x) {
            const int32_t triangle = raster.triangles()(x, y);
            if (triangle == no_triangle)
                continue;
            const ColorSum sum = shader.shade(triangle, raster.weights(scene_.surface, bounds.x + x, bounds.y + y));
            known(x, y) = sum.weight() > 1e-12F;
            if (known(x, y))
                picture(bounds.x + x, bounds.y + y) = sum.mean();
            else
                unseen.push_back({x, y});
        }
    }
    fill_unseen(std::move(unseen), bounds, known, picture);
}

} // namespace dm
