#include "model/warp/view_renderer.h"

#include "model/warp/hole_fill.h"

#include <cmath>

namespace dm::warp {
namespace {

/// Sensors disagree a little. Where they do, the one that faces most like the new camera should give the surface.
int handicap_of(const DepthMap& map, const Camera& camera)
{
    const float cosine = Lens(map.camera(), camera).R[8];
    const double chord = std::sqrt(std::fmax(0, 2 - 2 * cosine));
    return static_cast<int>(std::lround(DepthBuffer::handicap_steps * std::fmin(1, chord)));
}

} // namespace

void ViewRenderer::warp_depth(const Capture& capture, const Executor& executor)
{
    const std::vector<const DepthMap*> maps = capture.depth_maps();
    constexpr size_t most_buffers = 8;
    buffers_.resize(std::clamp<size_t>(std::min<size_t>(executor.thread_count(), maps.size()), 1, most_buffers));
    executor.run(static_cast<int>(buffers_.size()), [&](int job) {
        buffers_[job].clear(camera_, capture.tolerance());
        for (size_t index = job; index < maps.size(); index += buffers_.size())
            buffers_[job].draw(*maps[index], handicap_of(*maps[index], camera_));
    });
    for (size_t job = 1; job < buffers_.size(); ++job)
        buffers_[0].merge(buffers_[job]);
    buffers_[0].resolve(measured_);
}

void ViewRenderer::place(const Capture& capture, const Camera& camera, bool fill, const Executor& executor)
{
    camera_ = camera;
    fill_ = fill;
    backdrop_depth_ = -1;
    rays_.set_camera(camera, 0);
    measured_.resize({camera.size.width + max_lanes, camera.size.height});
    warp_depth(capture, executor);
    if (!fill)
        return;
    filled_.resize(measured_.size());
    const PlaneView<float> measured = measured_.view().crop({0, 0, camera.size.width, camera.size.height});
    constexpr double widest_crack = 0.02; // radians
    close_cracks(measured, static_cast<int>(std::fmin(focal_length(camera) * widest_crack, 64)),
                 static_cast<float>(2 * capture.tolerance()));
    backdrop_depth_ = fill_depth_holes(measured, filled_);
}

BlendRow ViewRenderer::row(int y, std::vector<float>& scratch) const
{
    return {rays_.row(y, 0, camera_.size.width, scratch), (fill_ ? filled_ : measured_).row(y), camera_.size.width,
            backdrop_depth_};
}

void ViewRenderer::draw(const Capture& capture, PlaneView<Rgb> picture, const Executor& executor)
{
    constexpr int band = 16;
    const std::vector<BlendSource> sources = capture.blend_sources(camera_);
    const Rgb backdrop = capture.backdrop_color();
    known_.resize(camera_.size);
    executor.run((camera_.size.height + band - 1) / band, [&](int job) {
        std::vector<float> scratch;
        for (int y = job * band; y < std::min((job + 1) * band, camera_.size.height); ++y)
            blend_colors(sources, row(y, scratch), backdrop, picture.row(y), known_.row(y));
    });
    if (fill_)
        fill_color_holes(filled_, known_, picture);
}

void ViewRenderer::find_shares(const Capture& capture, std::span<Plane<float>> shares) const
{
    const std::vector<BlendSource> sources = capture.blend_sources(camera_);
    std::vector<float> scratch;
    for (int y = 0; y < camera_.size.height; ++y)
        raise_shares(sources, row(y, scratch), shares);
}

} // namespace dm::warp
