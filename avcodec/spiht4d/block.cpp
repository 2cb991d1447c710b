#include "avcodec/spiht4d/block.h"

namespace dm::spiht4d {
namespace {

constexpr uint8_t neutral_chroma = 128;

template <class T>
PlaneView<T> slice_view(T* slice, const Layout& layout, Size size)
{
    return {slice, size.width, size.height, static_cast<ptrdiff_t>(layout.width * sizeof(T))};
}

PlaneView<uint8_t> cleared(uint8_t* slice, const Layout& layout, Size size)
{
    std::fill_n(slice, layout.slice_size(), 0);
    return slice_view(slice, layout, size);
}

void halve_mask(const uint8_t* __restrict top, const uint8_t* __restrict bottom, uint8_t* __restrict half, size_t count)
{
    for (size_t i = 0; i < count; ++i)
        half[i] = top[2 * i] | top[2 * i + 1] | bottom[2 * i] | bottom[2 * i + 1];
}

/// In bytes, so that it serves packed and planar formats.
PlaneView<uint8_t> frame_part(const Frame& frame, int plane, const Rect& rect)
{
    const int step = frame.format().bytes_per_pixel[plane];
    return frame.plane<uint8_t>(plane).crop({rect.x * step, rect.y, rect.width * step, rect.height});
}

/// Blackens what no view covers.
void clear_padding(const BlockHeader& header, int plane, const Frame& frame)
{
    const Size size = frame.plane<uint8_t>(plane).size();
    std::vector<Rect> rects;
    for (size_t view = 0; view < header.views.size(); ++view)
        rects.push_back(header.rect(static_cast<int>(view), plane));
    rects.push_back({size.width, 0, 0, size.height});
    std::ranges::sort(rects, {}, &Rect::x);
    for (int y = 0; y < size.height; ++y) {
        int x = 0;
        for (const Rect& rect : rects) {
            if (y < rect.y || y >= rect.y + rect.height)
                continue;
            if (rect.x > x)
                frame_part(frame, plane, {x, y, rect.x - x, 1}).fill(plane == 0 ? header.black() : neutral_chroma);
            x = std::max(x, rect.x + rect.width);
        }
    }
}

} // namespace

void Block::allocate()
{
    for (int component = 0; component < components(); ++component) {
        Shape& shape = shapes_[header.is_subsampled(component)];
        shape.layout = header.layout(component);
        shape.used.resize(shape.layout.slices(), shape.layout.slice_size());
        samples_[component].resize(shape.layout.slices(), shape.layout.slice_size());
    }
}

PlaneView<uint8_t> Block::new_mask(int view, int instant)
{
    Shape& luma = shapes_[0];
    return cleared(luma.used[luma.layout.slice(view, instant)], luma.layout, header.rect(view, 0).size());
}

/// A chroma sample is used if any of its texels is.
void Block::subsample_mask(int view, int instant)
{
    const int slice = shapes_[0].layout.slice(view, instant);
    const Rect place = header.rect(view, 0);
    const auto luma = slice_view(shapes_[0].used[slice], shapes_[0].layout, place.size());
    const auto chroma = cleared(shapes_[1].used[slice], shapes_[1].layout, header.rect(view, 1).size());
    const int tall = header.format().shift_y;
    const int odd_x = place.x & 1;
    const int pairs = (place.width - odd_x) / 2;
    for (int y = 0; y < chroma.height(); ++y) {
        const int first = (y << tall) - (place.y & tall);
        const uint8_t* top = luma.row(std::max(first, 0));
        const uint8_t* bottom = luma.row(std::min(first + tall, place.height - 1));
        halve_mask(top + odd_x, bottom + odd_x, chroma.row(y) + odd_x, pairs);
        chroma(0, y) |= top[0] | bottom[0];
        chroma(chroma.width() - 1, y) |= top[place.width - 1] | bottom[place.width - 1];
    }
}

void Block::find_shapes(const Executor& executor)
{
    for (int component = 0; component < (header.is_subsampled(1) ? 2 : 1); ++component) {
        Shape& shape = shapes_[component];
        const Layout& layout = shape.layout = header.layout(component);
        shape.plan = HaarPlan(layout, header.joins_views);
        if (codes_unused())
            shape.whole.resize(layout.slices(), layout.slice_size());
        executor.run(layout.slices(), [&](int slice) {
            const int view = slice % layout.views;
            if (component > 0)
                subsample_mask(view, slice / layout.views);
            if (codes_unused())
                cleared(shape.whole[slice], layout, header.rect(view, component).size()).fill(255);
        });
        shape.forest.build(layout, shape.plan, coded(component), executor);
    }
}

std::vector<std::pair<int, StripSetup>> Block::strips() const
{
    std::vector<std::pair<int, StripSetup>> all;
    for (int component = 0; component < components(); ++component) {
        const Shape& of = shape(component);
        for (int strip = 0; strip < of.layout.strips; ++strip)
            all.emplace_back(component,
                             StripSetup{of.layout, &of.forest, strip, header.first_plane, header.uses_contexts});
    }
    return all;
}

void Block::load(const Frame& frame, int view, int instant)
{
    const Kernels& kernels = best_kernels();
    for (int plane = 0; plane < frame.format().plane_count; ++plane) {
        const Layout& layout = shape(plane).layout;
        const Rect rect = header.rect(view, plane);
        const PlaneView<uint8_t> pixels = frame_part(frame, plane, rect);
        for (int y = 0; y < rect.height; ++y) {
            const auto row = [&](int of) { return samples_[of][layout.slice(view, instant)] + y * layout.width; };
            if (header.format_index == rgb_format)
                kernels.load_rgb(pixels.row(y), row(0), row(1), row(2), rect.width);
            else
                kernels.load_plane(pixels.row(y), row(plane), rect.width);
        }
    }
}

void Block::store_view(int view, int instant, int component, const Frame& frame) const
{
    const Kernels& kernels = best_kernels();
    const Shape& of = shape(component);
    const int slice = of.layout.slice(view, instant);
    const Rect rect = header.rect(view, component);
    const PlaneView<uint8_t> pixels = frame_part(frame, component, rect);
    const uint8_t black = component == 0 ? header.black() : neutral_chroma;
    // Black means unused, so a used texel is never quite black.
    const uint8_t floor = component == 0 && header.has_masks ? black + 1 : 0;
    for (int y = 0; y < rect.height; ++y) {
        const auto row = [&](const auto& volume) { return volume[slice] + y * of.layout.width; };
        if (header.format_index == rgb_format)
            kernels.store_rgb(row(samples_[0]), row(samples_[1]), row(samples_[2]), row(of.used), floor, pixels.row(y),
                              rect.width);
        else
            kernels.store_plane(row(samples_[component]), row(of.used), black, floor, pixels.row(y), rect.width);
    }
}

void Block::store(int instant, const Frame& frame, const Executor& executor) const
{
    const int views = static_cast<int>(header.views.size());
    for (int plane = 0; plane < frame.format().plane_count; ++plane) {
        clear_padding(header, plane, frame);
        // Views at odd places share chroma samples, and the later one must win on any count of threads.
        const Executor serial;
        (header.is_subsampled(plane) ? serial : executor).run(views, [&](int view) {
            store_view(view, instant, plane, frame);
        });
    }
}

} // namespace dm::spiht4d
