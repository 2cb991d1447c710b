// A block's samples and shapes, as the encoder and the decoder both hold them.
#pragma once

#include "avcodec/spiht4d/block_header.h"
#include "avcodec/spiht4d/tree.h"
#include "avutil/frame.h"

namespace dm::spiht4d {

/// The geometry of the components of one size.
struct Shape {
    Layout layout;
    HaarPlan plan;
    Volume<uint8_t> used;  ///< the texel masks; without masks, the views' rectangles
    Volume<uint8_t> whole; ///< the views' rectangles, if unused texels are coded too
    Forest forest;
};

class Block {
public:
    BlockHeader header;
    bool fills = false; ///< in the encoder: unused texels are filled, whether or not the masks are sent

    /// Takes the memory that the header calls for. The encoder may lower header.instants afterwards.
    void allocate();
    /// Call it once the masks are set: finds the chroma masks and the trees.
    void find_shapes(const Executor& executor);

    [[nodiscard]] int components() const { return header.format().components; }
    [[nodiscard]] const Shape& shape(int component) const { return shapes_[header.is_subsampled(component)]; }
    /// Which samples the transforms see.
    [[nodiscard]] const Volume<uint8_t>& coded(int component) const
    {
        return codes_unused() ? shape(component).whole : shape(component).used;
    }
    Volume<int16_t>& samples(int component) { return samples_[component]; }

    /// Clears a slice's luma mask, and returns the view's part of it, for bytes of 0 and 255.
    PlaneView<uint8_t> new_mask(int view, int instant);

    /// The strips of all components in the order of their numbers, each with its component.
    [[nodiscard]] std::vector<std::pair<int, StripSetup>> strips() const;

    /// Copies one view of a frame into the block.
    void load(const Frame& frame, int view, int instant);
    /// Writes all of one instant's frame.
    void store(int instant, const Frame& frame, const Executor& executor) const;

private:
    [[nodiscard]] bool codes_unused() const { return fills || (header.has_masks && !header.skips_unused); }
    void subsample_mask(int view, int instant);
    void store_view(int view, int instant, int component, const Frame& frame) const;

    std::array<Shape, 2> shapes_;
    std::array<Volume<int16_t>, 3> samples_;
};

} // namespace dm::spiht4d
