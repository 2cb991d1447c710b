#include "avcodec/spiht4d/strip_encoder.h"

#include "avcodec/spiht4d/tree_walk.h"

#include <cmath>

namespace dm::spiht4d {
namespace {

/// 0 for an absent coefficient.
int16_t size_of(int16_t coefficient)
{
    return std::max(std::max(coefficient, static_cast<int16_t>(-coefficient)), int16_t{0});
}

/// The bit width of the weighted magnitude, read from a float's exponent because that vectorises.
uint8_t planes_of(int16_t size, float scale)
{
    return static_cast<uint8_t>(std::max((std::bit_cast<int32_t>(static_cast<float>(size) * scale) >> 23) - 126, 0));
}

void measure_squares(const int16_t* __restrict top, const int16_t* __restrict bottom, float scale,
                     uint8_t* __restrict parents, size_t count)
{
    for (size_t i = 0; i < count; ++i)
        parents[i] = planes_of(std::max(std::max(size_of(top[2 * i]), size_of(top[2 * i + 1])),
                                        std::max(size_of(bottom[2 * i]), size_of(bottom[2 * i + 1]))),
                               scale);
}

uint8_t largest_of_square(const uint8_t* top, size_t width)
{
    return std::max(std::max(top[0], top[1]), std::max(top[width], top[width + 1]));
}

} // namespace

void Magnitudes::start(const Layout& layout, const Weights& weights, const Volume<int16_t>& coefficients)
{
    layout_ = layout;
    coefficients_ = &coefficients;
    scales_.resize(static_cast<size_t>(layout.slices()) * band_stride);
    for (int slice = 0; slice < layout.slices(); ++slice) {
        for (int band = 0; band < layout.bands(); ++band) {
            const int weight = weights(slice, band);
            scales_[slice * band_stride + band] =
                std::ldexp(65536.0F / static_cast<float>(inverse_weights[weight % 16]), weight / 16);
        }
    }
    descendant_planes_.resize(layout.slices(), layout.slice_size() / 2);
    slice_planes_.resize(layout.slices(), layout.slice_size() >> 2 * layout.levels);
}

void Magnitudes::measure_slice(int slice)
{
    const float* scales = &scales_[slice * band_stride];
    uint8_t* root_planes = slice_planes_[slice];
    for (int strip = 0; strip < layout_.strips; ++strip) {
        const int16_t* values = (*coefficients_)[slice] + strip * layout_.strip_size();
        uint8_t* planes = descendant_planes_[slice] + strip * layout_.strip_size() / 2;
        const size_t width = layout_.width;
        for_each_parent_row(layout_, [&](int level, int orientation, size_t at, size_t count) {
            measure_squares(values + 2 * at, values + 2 * at + width, scales[band_index(level - 1, orientation)],
                            planes + at, count);
            if (level > 2)
                for (size_t i = at; i < at + count; ++i)
                    planes[i] = std::max(planes[i], largest_of_square(planes + 2 * i, width));
        });
        for_each_root(layout_, [&](uint32_t at) {
            planes[at] = 0;
            for (int orientation = high_low; orientation <= high_high; ++orientation) {
                const uint32_t child = at + root_child_offset(layout_, orientation);
                planes[at] =
                    std::max({planes[at], layout_.levels > 1 ? planes[child] : uint8_t{0},
                              planes_of(size_of(values[child]), scales[band_index(layout_.levels, orientation)])});
            }
            *root_planes++ = std::max(planes[at], planes_of(size_of(values[at]), scales[0]));
        });
    }
}

int Magnitudes::join_slices()
{
    const size_t roots = layout_.slice_size() >> 2 * layout_.levels;
    for (int slice = layout_.slices() - 1; slice > 0; --slice) {
        uint8_t* parent = slice_planes_[layout_.parent_slice(slice)];
        for (size_t root = 0; root < roots; ++root)
            parent[root] = std::max(parent[root], slice_planes_[slice][root]);
    }
    return *std::max_element(slice_planes_[0], slice_planes_[0] + roots) - 1;
}

/// The encoder's answers to TreeWalk.
class StripSource {
public:
    StripSource(const Magnitudes& all, int strip)
        : all_(all), layout_(all.layout_), strip_(strip), stride_(all.coefficients_->stride()),
          values_((*all.coefficients_)[0] + strip * layout_.strip_size()),
          plane_offset_(strip * layout_.strip_size() / 2), scales_(all.scales_.data())
    {
    }

    [[nodiscard]] int32_t magnitude(Node node) const
    {
        return static_cast<int32_t>(static_cast<float>(std::abs(*value(node))) *
                                    scales_[node.slice * Magnitudes::band_stride + node.band]);
    }
    [[nodiscard]] bool is_negative(Node node) const { return *value(node) < 0; }
    void prefetch(Node node) const { __builtin_prefetch(value(node)); }
    void prefetch_set(Node set) const
    {
        __builtin_prefetch(all_.descendant_planes_[set.slice] + plane_offset_ + set.at);
    }

    [[nodiscard]] int planes(Node set) const
    {
        const uint8_t* planes = all_.descendant_planes_[set.slice] + plane_offset_;
        if (set.kind == SetKind::descendants)
            return planes[set.at];
        if (set.band != 0)
            return largest_of_square(planes + 2 * set.at, layout_.width);
        return planes_at_root(set, planes);
    }

private:
    [[nodiscard]] const int16_t* value(Node node) const { return values_ + node.slice * stride_ + node.at; }

    [[nodiscard]] int planes_at_root(Node set, const uint8_t* planes) const
    {
        if (set.kind == SetKind::grand_descendants)
            return std::max({planes[set.at + root_child_offset(layout_, high_low)],
                             planes[set.at + root_child_offset(layout_, low_high)],
                             planes[set.at + root_child_offset(layout_, high_high)]});
        const Rect roots = layout_.band_in_strip(layout_.levels, low_low);
        const size_t row = strip_ * roots.height + set.at / layout_.width;
        return all_.slice_planes_[set.slice][row * roots.width + set.at % layout_.width];
    }

    const Magnitudes& all_;
    Layout layout_;
    int strip_;
    size_t stride_;
    const int16_t* values_;
    size_t plane_offset_;
    const float* scales_;
};

struct StripEncoder::State {
    State(const StripSetup& setup, const Magnitudes& magnitudes, WalkMemory& memory)
        : source(magnitudes, setup.strip), walk(setup, {}, source, memory)
    {
    }

    StripSource source;
    TreeWalk<RangeEncoder, StripSource> walk;
};

StripEncoder::StripEncoder(const StripSetup& setup, const Magnitudes& magnitudes, WalkMemory& memory)
    : state_(std::make_unique<State>(setup, magnitudes, memory))
{
}

StripEncoder::~StripEncoder() = default;

void StripEncoder::run_pass()
{
    auto& walk = state_->walk;
    walk.run_pass();
    bytes_ = walk.coder().settled_bytes();
    if (walk.finished()) {
        // The decoder trusts a decision only if it has read no byte past the end, and it reads four ahead.
        const size_t size = walk.coder().size() + 4;
        complete_ = walk.coder().finish();
        complete_.resize(size);
        bytes_ = complete_;
    }
}

} // namespace dm::spiht4d
