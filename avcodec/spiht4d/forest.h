#pragma once

#include "avcodec/spiht4d/haar.h"

namespace dm::spiht4d {

/// Which coefficients of a block exist, and so which branches of its trees. It follows from the shape alone.
class Forest {
public:
    void build(const Layout& layout, const HaarPlan& plan, const Volume<uint8_t>& shape, const Executor& executor);

    /// A mask in the layout of the coefficients.
    [[nodiscard]] const uint8_t* present(int slice) const { return present_[slice]; }

    /// For each coefficient that has children, at its offset in the strip: bit k is set if child k exists, and
    /// bit 4 + k if any descendant of that child does.
    [[nodiscard]] const uint8_t* branches(int slice, int strip) const
    {
        return branches_[slice] + strip * branches_per_strip_;
    }

private:
    Volume<uint8_t> present_;
    Volume<uint8_t> branches_;
    size_t branches_per_strip_ = 0;
};

/// Calls visit(level, orientation, offset, count) for each row of coefficients in a strip whose children are a
/// square of four, the finest level first.
template <class Visit>
void for_each_parent_row(const Layout& layout, const Visit& visit)
{
    for (int level = 2; level <= layout.levels; ++level) {
        for (int orientation = high_low; orientation <= high_high; ++orientation) {
            const Rect band = layout.band_in_strip(level, orientation);
            for (int y = band.y; y < band.y + band.height; ++y)
                visit(level, orientation, static_cast<size_t>(y) * layout.width + band.x, band.width);
        }
    }
}

/// Calls visit(offset) for each coefficient of a strip's low band.
template <class Visit>
void for_each_root(const Layout& layout, const Visit& visit)
{
    const Rect band = layout.band_in_strip(layout.levels, low_low);
    for (int y = 0; y < band.height; ++y)
        for (int x = 0; x < band.width; ++x)
            visit(static_cast<uint32_t>(y * layout.width + x));
}

/// From a root to its child of that orientation.
inline uint32_t root_child_offset(const Layout& layout, int orientation)
{
    const Rect band = layout.band_in_strip(layout.levels, orientation);
    return band.y * layout.width + band.x;
}

} // namespace dm::spiht4d
