#include "model/warp/depth_map.h"

#include "model/warp/edge_marks.h"

#include <cmath>

namespace dm::warp {
namespace {

/// How many pixels from an edge colour is mixed.
constexpr int mixed_reach = 2;

/// The run of pixels from the first to the last that is not `hole`.
DepthMap::Span span_without(uint16_t hole, const uint16_t* codes, int width)
{
    constexpr int block = 16;
    const auto is_empty = [&](int first) {
        uint16_t differences = 0;
        for (int x = 0; x < block; ++x)
            differences |= codes[first + x] ^ hole;
        return differences == 0;
    };
    DepthMap::Span span{0, width};
    while (span.end - span.begin >= block && is_empty(span.begin))
        span.begin += block;
    while (span.end - span.begin >= block && is_empty(span.end - block))
        span.end -= block;
    return span;
}

} // namespace

void DistanceTable::set_encoding(const DepthEncoding& encoding, int bit_depth)
{
    if (encoding == encoding_ && bit_depth == bit_depth_)
        return;
    encoding_ = encoding;
    bit_depth_ = bit_depth;
    distances_.assign(size_t{1} << 16, 0);
    for (int code = 0; code < 1 << bit_depth; ++code)
        distances_[code] = static_cast<float>(encoding.distance(code, (1 << bit_depth) - 1));
    for (const uint16_t code : encoding.invalid)
        distances_[code] = 0;
}

void DepthMap::set_camera(const Camera& camera)
{
    if (camera.size != camera_.size) {
        samples_ = Plane<float>({camera.size.width + 2 * margin + max_lanes, camera.size.height + 2 * margin});
        spans_.assign(camera.size.height, {});
    }
    camera_ = camera;
}

void DepthMap::load_row(int y, const uint16_t* codes, const DistanceTable& distances)
{
    const uint16_t hole = distances.encoding().hole();
    const Span old = spans_[y];
    const Span span =
        distances[hole] == 0 ? span_without(hole, codes, camera_.size.width) : Span{0, camera_.size.width};
    float* depth = writable_row(y);
    std::fill(depth + std::min(old.begin, span.begin), depth + span.begin, 0.0F);
    std::fill(depth + span.end, depth + std::max(old.end, span.end), 0.0F);
    for (int x = span.begin; x < span.end; ++x)
        depth[x] = distances[codes[x]];
    spans_[y] = span;
}

void DepthMap::load(const Camera& camera, PlaneView<const uint16_t> codes, const DistanceTable& distances)
{
    set_camera(camera);
    corner_rays_.set_camera(camera, -0.5);
    const auto nearest = [](int index, int from, int to) {
        return static_cast<int>((2 * int64_t{index} + 1) * from / (2 * to));
    };
    std::vector<int> columns(codes.size() == camera.size ? 0 : camera.size.width);
    std::vector<uint16_t> resampled(columns.size());
    for (size_t x = 0; x < columns.size(); ++x)
        columns[x] = nearest(static_cast<int>(x), codes.width(), camera.size.width);
    for (int y = 0; y < camera.size.height; ++y) {
        const uint16_t* source = codes.row(nearest(y, codes.height(), camera.size.height));
        std::ranges::transform(columns, resampled.begin(), [source](int x) { return source[x]; });
        load_row(y, columns.empty() ? source : resampled.data(), distances);
    }
    if (distances.encoding().mapping == DM_DEPTH_INVERSE_WORLD_Z)
        convert_world_z();
}

void DepthMap::convert_world_z()
{
    const Lens to_world(camera_, Camera{});
    center_rays_.set_camera(camera_, 0);
    std::vector<float> scratch;
    for (int y = 0; y < camera_.size.height; ++y) {
        const auto [begin, end] = spans_[y];
        const RayTable::Row rays = center_rays_.row(y, begin, end, scratch);
        float* depth = writable_row(y);
        for (int x = begin; x < end; ++x) {
            const float slope = to_world.R[6] * rays.x[x] + to_world.R[7] * rays.y[x] + to_world.R[8];
            const float along = depth[x] - to_world.t[2];
            depth[x] = depth[x] != 0 && along * slope > 0 ? along / slope : 0;
        }
    }
}

void DepthMap::load(const Camera& camera, PlaneView<const float> depth)
{
    set_camera(camera);
    for (int y = 0; y < camera.size.height; ++y) {
        std::copy_n(depth.row(y), camera.size.width, writable_row(y));
        spans_[y] = {0, camera.size.width};
    }
}

void DepthMap::find_edges(double tolerance)
{
    // However coarse the pixels, a surface 80 degrees from facing the camera stays in one piece.
    constexpr double steepest_slope = 6;
    const double focal = focal_length(camera_);
    tolerance_ = static_cast<float>(std::fmax(tolerance, steepest_slope / focal));
    // Depth sensors fatten silhouettes by about half a degree.
    const auto rim = static_cast<int>(std::fmax(1, std::fmin(margin, focal / 100)));
    const EdgeTest beside{rim, static_cast<float>(1 + tolerance_ + steepest_slope / 2 * rim / focal)};
    const EdgeTest behind{mixed_reach, 1 / (1 + mixed_reach * tolerance_)};
    widen_spans();
    for (int y = 0; y < camera_.size.height; ++y) {
        const auto [begin, end] = spans_[y];
        mark_edges(writable_row(y) + begin, end - begin, stride(), beside, behind);
    }
}

void DepthMap::widen_spans()
{
    const std::vector<Span> tight = spans_;
    for (int y = 0; y < camera_.size.height; ++y) {
        Span wide{camera_.size.width, 0};
        for (int other = std::max(y - mixed_reach, 0); other <= std::min(y + mixed_reach, camera_.size.height - 1);
             ++other)
            if (tight[other].begin < tight[other].end)
                wide = {std::min(wide.begin, tight[other].begin - mixed_reach),
                        std::max(wide.end, tight[other].end + mixed_reach)};
        spans_[y] = wide.end > 0 ? Span{std::max(wide.begin, 0), std::min(wide.end, camera_.size.width)} : Span{};
    }
}

double DepthMap::typical_depth() const
{
    const auto [width, height] = camera_.size;
    std::vector<float> depths;
    for (const Rect& rect : {Rect{width / 3, height / 3, width / 3, height / 3}, Rect{0, 0, width, height}}) {
        for (int y = rect.y; y < rect.y + rect.height; ++y)
            for (const float z : std::span(row(y) + rect.x, rect.width))
                if (std::abs(z) > least_depth)
                    depths.push_back(std::abs(z));
        if (!depths.empty()) {
            const auto middle = depths.begin() + std::ssize(depths) / 2;
            std::ranges::nth_element(depths, middle);
            return *middle;
        }
    }
    return 0;
}

} // namespace dm::warp
